/* The multiscale significant-runs statistic in plain C, speaking the verify protocol.
 *
 *     cc -O2 -o runs docs/examples/runs.c
 *     multiscale-runs verify -- ./runs
 *
 * With --statistic it prints only the statistic and a run, and skips the classes that cannot
 * change them. With --batch it answers many cases, for verify --batch.
 * docs/verify.md defines every quantity.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ONE ((int64_t)1 << 32)

typedef struct { int64_t x, y; } Point;           /* in units of 2^-32 */
typedef struct { int k, l2, l1, count, length; long previous; } Strip;

static Strip *strips;                              /* of one class, sorted by k, l2, l1 */
static long used, room;

static void *checked(void *memory) {
    if (!memory) { fputs("out of memory\n", stderr); exit(1); }
    return memory;
}

static int by_x(const void *a, const void *b) {
    int64_t p = ((const Point *)a)->x, q = ((const Point *)b)->x;
    return (p > q) - (p < q);
}

/* For each column and slope, make a histogram of the sheared heights. A strip is four cells. */
static void count_strips(const Point *points, long n, int J, int j, double S, long threshold) {
    int64_t columns = (int64_t)1 << j, heights = (int64_t)2 << (J - j);
    int steepest = (int)(S * heights / columns);
    int *cells = checked(malloc((heights + 3) * sizeof *cells));   /* cells -2 ... heights */
    int64_t *offset = checked(malloc(2 * n * sizeof *offset)), *height = offset + n;
    used = 0;
    for (long next = 0; next < n;) {
        int k = (int)(points[next].x * columns / ONE);
        long m = 0;
        for (; next < n && points[next].x * columns / ONE == k; next++, m++) {
            offset[m] = points[next].x * columns % ONE - ONE / 2;
            height[m] = points[next].y * heights + 2 * ONE;
        }
        if (m <= threshold) continue;
        for (int l2 = -steepest; l2 <= steepest; l2++) {
            memset(cells, 0, (heights + 3) * sizeof *cells);
            for (long i = 0; i < m; i++) {
                /* As an unsigned number, a negative height is too large as well. */
                uint64_t cell = (uint64_t)(height[i] - l2 * offset[i]) >> 32;
                if (cell < (uint64_t)heights + 3) cells[cell]++;
            }
            for (int l1 = 0; l1 < heights; l1++) {
                int count = cells[l1] + cells[l1 + 1] + cells[l1 + 2] + cells[l1 + 3];
                if (count <= threshold) continue;
                if (used == room)
                    strips = checked(realloc(strips, (room = 2 * room + 1024) * sizeof *strips));
                strips[used++] = (Strip){k, l2, l1, count, 1, -1};
            }
        }
    }
    free(cells);
    free(offset);
}

/* The position of the first strip that does not sort before (k, l2, l1). */
static long first_from(int k, int l2, int l1) {
    long low = 0, high = used;
    while (low < high) {
        long middle = (low + high) / 2;
        Strip *s = &strips[middle];
        if (s->k != k ? s->k < k : s->l2 != l2 ? s->l2 < l2 : s->l1 < l1) low = middle + 1;
        else high = middle;
    }
    return low;
}

/* Go from left to right, extending runs along every edge. Returns the end of a longest, or -1. */
static long link_strips(int j, int print) {
    long best = -1;
    for (long a = 0; a < used; a++) {
        Strip *s = &strips[a];
        if (print) printf("strip %d %d %d %d %d\n", j, s->k, s->l1, s->l2, s->count);
        if (best < 0 || s->length > strips[best].length) best = a;
        if (s->k == strips[used - 1].k) continue;
        for (int l2 = s->l2 - 4; l2 <= s->l2 + 4; l2++)
            for (long b = first_from(s->k + 1, l2, s->l1 + s->l2 - 4); b < used; b++) {
                Strip *t = &strips[b];
                if (t->k != s->k + 1 || t->l2 != l2 || t->l1 > s->l1 + s->l2 + 4) break;
                if (print) printf("edge %d %d %d %d %d %d\n", j, s->k, s->l1, s->l2, t->l1, t->l2);
                if (t->length <= s->length) { t->length = s->length + 1; t->previous = a; }
            }
    }
    return best;
}

/* Answer one case. Returns 0 if there is none. */
static int answer(int everything) {
    long n, threshold;
    int J, statistic = 0, best_class = 0;
    double S, x, y;
    if (scanf("%ld %d %lf %ld", &n, &J, &S, &threshold) != 4) return 0;
    Point *points = checked(malloc(n * sizeof *points));
    Strip *run = checked(malloc(n * sizeof *run));     /* a run's strips share no point */
    for (long i = 0; i < n; i++) {
        if (scanf("%lf %lf", &x, &y) != 2) exit(1);
        points[i] = (Point){(int64_t)(x * ONE), (int64_t)(y * ONE)};
    }
    qsort(points, n, sizeof *points, by_x);

    for (int j = J; j >= 0 && (everything || (1L << j) > statistic); j--) {
        count_strips(points, n, J, j, S, threshold);
        long end = link_strips(j, everything);
        int length = end < 0 ? 0 : strips[end].length;
        if (everything) printf("length %d %d\n", j, length);
        if (length <= statistic) continue;
        statistic = length;
        best_class = j;
        for (; end >= 0; end = strips[end].previous) run[--length] = strips[end];
    }
    printf("statistic %d\n", statistic);
    for (int i = 0; i < statistic; i++)
        printf("run %d %d %d %d\n", best_class, run[i].k, run[i].l1, run[i].l2);
    free(points);
    free(run);
    return 1;
}

int main(int argc, char **argv) {
    int everything = 1, batch = 0;
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--statistic") == 0) everything = 0;
        if (strcmp(argv[i], "--batch") == 0) batch = 1;
    }
    while (answer(everything) && batch) {
        puts("end");
        fflush(stdout);
    }
    return 0;
}
