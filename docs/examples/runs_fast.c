/* The statistic and a longest run, without counting most of the strips.
 *
 *     cc -O2 -o runs_fast docs/examples/runs_fast.c
 *     multiscale-runs verify --batch -- ./runs_fast --batch
 *
 * Let L be the longest length so far. A longer run has at least L + 1 strips, so it crosses one of
 * every L + 1 columns. Only those columns are counted at every slope. Runs are grown from their
 * significant strips, to the left and to the right, and a slope of any other column is counted
 * when a run first needs it. docs/verify.md defines every quantity.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ONE ((int64_t)1 << 32)
enum { LEFT, RIGHT };

typedef struct { int64_t x, y; } Point;            /* in units of 2^-32 */

typedef struct Strip {
    int k, l1, l2;
    int length[2];                                  /* of the longest run each way; 0 until known */
    struct Strip *next[2];                          /* the next strip of that run */
} Strip;

typedef struct { long size; Strip strips[]; } Row; /* significant at one k and l2, by rising l1 */

static Point *points;                               /* sorted by x */
static long n, threshold;
static int columns, heights, steepest;              /* of the class in hand */
static long *start;                                 /* the first point of each column */
static Row **rows;                                  /* by k and l2; NULL until counted */
static int *cells, *found;                          /* room to count one row */

static void *zeros(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) { fputs("out of memory\n", stderr); exit(1); }
    return memory;
}

static int by_x(const void *a, const void *b) {
    int64_t p = ((const Point *)a)->x, q = ((const Point *)b)->x;
    return (p > q) - (p < q);
}

/* Shear column k until the slope l2 is level. A strip is then four cells of a histogram. */
static Row *row_at(int k, int l2) {
    Row **row = &rows[(long)k * (2 * steepest + 1) + l2 + steepest];
    if (*row) return *row;
    memset(cells, 0, (heights + 3) * sizeof *cells);            /* cells -2 ... heights */
    for (long i = start[k]; i < start[k + 1]; i++) {
        int64_t offset = points[i].x * columns - k * ONE - ONE / 2;
        int64_t cell = ((points[i].y * heights - l2 * offset) >> 32) + 2;
        if (cell >= 0 && cell < heights + 3) cells[cell]++;
    }
    long size = 0;
    for (int l1 = 0; l1 < heights; l1++)
        if (cells[l1] + cells[l1 + 1] + cells[l1 + 2] + cells[l1 + 3] > threshold)
            found[size++] = l1;
    *row = zeros(1, sizeof(Row) + size * sizeof(Strip));
    for (long i = 0; i < size; i++) (*row)->strips[i] = (Strip){.k = k, .l1 = found[i], .l2 = l2};
    (*row)->size = size;
    return *row;
}

/* The place in a row of the first strip whose height is at least l1. */
static long first_from(const Row *row, int l1) {
    long low = 0, high = row->size;
    while (low < high) {
        long middle = (low + high) / 2;
        if (row->strips[middle].l1 < l1) low = middle + 1;
        else high = middle;
    }
    return low;
}

static int worth_counting(int k) {
    return k >= 0 && k < columns && start[k + 1] - start[k] > threshold;
}

/* The length of the longest run that goes one way from a strip, which counts itself. */
static int grow(Strip *strip, int way) {
    if (strip->length[way]) return strip->length[way];
    int k = way == RIGHT ? strip->k + 1 : strip->k - 1, most = 0;
    for (int l2 = strip->l2 - 4; l2 <= strip->l2 + 4 && worth_counting(k); l2++) {
        if (abs(l2) > steepest) continue;
        /* The left strip of the two carries the height on, by its own slope. */
        int level = way == RIGHT ? strip->l1 + strip->l2 : strip->l1 - l2;
        Row *row = row_at(k, l2);
        for (long i = first_from(row, level - 4); i < row->size; i++) {
            if (row->strips[i].l1 > level + 4) break;
            int length = grow(&row->strips[i], way);
            if (length > most) { most = length; strip->next[way] = &row->strips[i]; }
        }
    }
    return strip->length[way] = most + 1;
}

/* A strip of the class's longest run, if that is longer than *best, which is then raised. */
static Strip *search_class(int *best) {
    Strip *winner = NULL;
    for (int k = *best; k < columns; k += *best + 1) {
        if (!worth_counting(k)) continue;
        for (int l2 = -steepest; l2 <= steepest; l2++) {
            Row *row = row_at(k, l2);
            for (long i = 0; i < row->size; i++) {
                int length = grow(&row->strips[i], LEFT) + grow(&row->strips[i], RIGHT) - 1;
                if (length > *best) { *best = length; winner = &row->strips[i]; }
            }
        }
    }
    return winner;
}

/* Answer one case. Returns 0 if there is none. */
static int answer(void) {
    int J, best = 0, best_class = 0;
    double S, x, y;
    if (scanf("%ld %d %lf %ld", &n, &J, &S, &threshold) != 4) return 0;
    points = zeros(n, sizeof *points);
    Strip *run = zeros(n, sizeof *run);             /* a run's strips share no point */
    for (long i = 0; i < n; i++) {
        if (scanf("%lf %lf", &x, &y) != 2) exit(1);
        points[i] = (Point){(int64_t)(x * ONE), (int64_t)(y * ONE)};
    }
    qsort(points, n, sizeof *points, by_x);

    for (int j = J; j >= 0 && (1 << j) > best; j--) {
        columns = 1 << j;
        heights = 2 << (J - j);
        steepest = (int)(S * heights / columns);
        long all_rows = (long)columns * (2 * steepest + 1);
        rows = zeros(all_rows, sizeof *rows);
        cells = zeros(heights + 3, sizeof *cells);
        found = zeros(heights, sizeof *found);
        start = zeros(columns + 1, sizeof *start);
        for (long i = 0; i < n; i++) start[points[i].x * columns / ONE + 1]++;
        for (int k = 0; k < columns; k++) start[k + 1] += start[k];

        Strip *winner = search_class(&best);
        if (winner) {
            long kept = 0;
            best_class = j;
            for (Strip *s = winner; s; s = s->next[LEFT]) run[kept++] = *s;
            for (Strip *s = winner->next[RIGHT]; s; s = s->next[RIGHT]) run[kept++] = *s;
        }
        for (long i = 0; i < all_rows; i++) free(rows[i]);
        free(rows), free(cells), free(found), free(start);
    }
    printf("statistic %d\n", best);
    for (int i = 0; i < best; i++)
        printf("run %d %d %d %d\n", best_class, run[i].k, run[i].l1, run[i].l2);
    free(points), free(run);
    return 1;
}

int main(int argc, char **argv) {
    int batch = argc > 1 && strcmp(argv[1], "--batch") == 0;
    while (answer() && batch) {
        puts("end");
        fflush(stdout);
    }
    return 0;
}
