/* A sparse program for the verify protocol. -DFAULT=n plants one of these; without it, it is right.
 *
 *  1: a column keeps its first 1024 strips
 *  2: a column keeps its first 65,536 strips
 *  3: a column keeps its 2000 fullest strips
 *  4: only the 1024 longest runs of a column go on
 *  5: a strip looks at its first 32 predecessors
 *  6: a strip looks at its first 64 predecessors
 *  7: a class has room for 65,536 edges
 *  8: a column has room for 4096 points
 *  9: k in 8 bits
 * 10: k in 16 bits
 * 11: l1 in 16 bits of the key
 * 12: l1 in 18 bits of the key
 * 13: l2 in 10 bits of the key
 * 14: l2 in 16 bits of the key
 * 15: a length in 12 bits
 * 16: a strip's place in its column in 16 bits
 * 17: a count in 12 bits
 * 18: points sorted on the top 16 bits of x
 * 19: cells sorted on their low 16 bits
 * 20: strips found by a 12-bit hash, with no check of the key
 * 21: a step past the last height carries into the slope
 * 22: no edge crosses a tile of 64 columns
 * 23: no edge crosses a tile of 1024 heights
 * 24: no edge crosses a tile of 64 slopes
 * 25: a strip loses the cells in the next word of 64
 * 26: a column of over 32 points loses its remainder after lanes of 8
 * 27: the last lane of 16 is padded with the column's last point
 * 28: the last chunk of 1024 input points is lost if it holds just one
 * 29: a column with too few points keeps the runs of the one before
 * 30: a column without a significant strip keeps the runs of the one before
 * 31: a class starts with the last column of the class before
 * 32: the search stops at the first class that is worse than the best
 * 33: the search stops after three classes that are no better
 * 34: the search stops at an empty class once it has a run
 * 35: a class is skipped if the next finer one has no run of 2, once the best is 3
 * 36: of two predecessors, the one with more points behind it wins
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef FAULT
#define FAULT 0
#endif
#define ONE ((int64_t)1 << 32)
#define LOW(value, bits) ((value) & (((int64_t)1 << (bits)) - 1))

typedef struct { int64_t x, y; } Point;
typedef struct { int64_t key; int l1, l2, count, length; long total; } Strip;
typedef struct { Strip *strips; long used, room; int k; } Column;

static Column before, now;
static long edges;
static int everything;

static int sign(int64_t a) { return (a > 0) - (a < 0); }

static int by_x(const void *a, const void *b) {
    int shift = FAULT == 18 ? 16 : 0;
    return sign((((Point *)a)->x >> shift) - (((Point *)b)->x >> shift));
}

static int by_cell(const void *a, const void *b) {
    int64_t p = *(int64_t *)a, q = *(int64_t *)b;
    return FAULT == 19 ? sign(LOW(p + 2, 16) - LOW(q + 2, 16)) : sign(p - q);
}

static int by_key(const void *a, const void *b) { return sign(((Strip *)a)->key - ((Strip *)b)->key); }
static int by_count(const void *a, const void *b) { return ((Strip *)b)->count - ((Strip *)a)->count; }
static int by_length(const void *a, const void *b) { return ((Strip *)b)->length - ((Strip *)a)->length; }

static int64_t key(int64_t l1, int64_t l2, int64_t heights) {
    l1 = FAULT == 11 ? LOW(l1, 16) : FAULT == 12 ? LOW(l1, 18) : l1;
    l2 = FAULT == 13 ? LOW(l2, 10) : FAULT == 14 ? LOW(l2, 16) : l2;
    return FAULT == 20 ? LOW(l2 * 61 + l1, 12) : l2 * heights + l1;
}

static void keep_best(Column *column, long most, int (*order)(const void *, const void *)) {
    if (column->used <= most) return;
    qsort(column->strips, column->used, sizeof(Strip), order);
    column->used = most;
}

/* The strips of one slope, from the sorted cells of a column's points. */
static void add_strips(const int64_t *cells, long m, int l2, int64_t heights, long threshold) {
    int64_t l1 = 0;
    for (long i = 0, low = 0, high = 0; i < m; i++)
        for (l1 = l1 > cells[i] - 1 ? l1 : cells[i] - 1; l1 <= cells[i] + 2 && l1 < heights; l1++) {
            int64_t top = FAULT == 25 && l1 > 2 && (l1 - 2) % 64 > 60 ? (l1 - 2) | 63 : l1 + 1;
            while (low < m && cells[low] < l1 - 2) low++;
            while (high < m && cells[high] <= top) high++;
            long count = FAULT == 17 ? LOW(high - low, 12) : high - low;
            if (count <= threshold || now.used == (FAULT == 1 ? 1024 : FAULT == 2 ? 65536 : -1)) continue;
            if (now.used == now.room)
                now.strips = realloc(now.strips, (now.room = 2 * now.room + 64) * sizeof(Strip));
            now.strips[now.used++] = (Strip){key(l1, l2, heights), l1, l2, count, 1, count};
        }
}

static void link_strip(Strip *s, int j, int64_t heights, int steepest) {
    int seen = 0;
    for (int l2 = s->l2 - 4; l2 <= s->l2 + 4; l2++)
        for (int l1 = s->l1 - l2 - 4; l1 <= s->l1 - l2 + 4; l1++) {
            if (l1 < 0 || (FAULT != 21 && l1 >= heights)) continue;
            if (FAULT == 23 && l1 / 1024 != s->l1 / 1024) continue;
            if (FAULT == 24 && (l2 + steepest) / 64 != (s->l2 + steepest) / 64) continue;
            Strip wanted = {key(l1, l2, heights)};
            Strip *from = bsearch(&wanted, before.strips, before.used, sizeof wanted, by_key);
            if (!from || ++seen > (FAULT == 5 ? 32 : FAULT == 6 ? 64 : 81)) continue;
            if (FAULT == 7 && ++edges > 65536) continue;
            if (FAULT == 16) from = before.strips + LOW(from - before.strips, 16);
            if (everything) printf("edge %d %d %d %d %d %d\n", j, before.k, l1, l2, s->l1, s->l2);
            if (FAULT == 36 ? from->total + s->count <= s->total : from->length < s->length) continue;
            s->length = FAULT == 15 ? LOW(from->length + 1, 12) : from->length + 1;
            s->total = from->total + s->count;
        }
}

static int search(const Point *points, long n, int J, int j, double S, long threshold) {
    int64_t columns = (int64_t)1 << j, heights = (int64_t)2 << (J - j);
    int64_t *cells = malloc((n + 16) * sizeof *cells);
    int steepest = (int)(S * heights / columns), best = 0;
    if (FAULT != 31) before.used = 0;
    before.k = points[0].x * columns / ONE - 1;
    edges = 0;
    for (long first = 0, last = 0; first < n; first = last) {
        int k = points[first].x * columns / ONE;
        while (last < n && points[last].x * columns / ONE == k) last++;
        long m = FAULT == 8 && last - first > 4096 ? 4096 : last - first;
        long lanes = m <= 32 ? m : FAULT == 26 ? m / 8 * 8 : FAULT == 27 ? (m + 15) / 16 * 16 : m;
        now.k = FAULT == 9 ? LOW(k, 8) : FAULT == 10 ? LOW(k, 16) : k;
        now.used = 0;
        for (int l2 = -steepest; l2 <= steepest && m > threshold; l2++) {
            for (long i = 0; i < lanes; i++) {
                Point p = points[first + (i < m ? i : m - 1)];
                cells[i] = (p.y * heights - l2 * (p.x * columns % ONE - ONE / 2)) >> 32;
            }
            qsort(cells, lanes, sizeof *cells, by_cell);
            add_strips(cells, lanes, l2, heights, threshold);
        }
        if (FAULT == 3) keep_best(&now, 2000, by_count);
        if (((FAULT == 29 && m <= threshold) || (FAULT == 30 && m > threshold && !now.used))) {
            before.k++;
            continue;
        }
        int adjacent = before.used && before.k + 1 == now.k && !(FAULT == 22 && k % 64 == 0);
        for (Strip *s = now.strips; s < now.strips + now.used; s++) {
            if (everything) printf("strip %d %d %d %d %d\n", j, now.k, s->l1, s->l2, s->count);
            if (adjacent) link_strip(s, j, heights, steepest);
            if (s->length > best) best = s->length;
        }
        if (FAULT == 4) keep_best(&now, 1024, by_length);
        if (now.used) qsort(now.strips, now.used, sizeof(Strip), by_key);
        Column spare = before;
        before = now;
        now = spare;
    }
    free(cells);
    return best;
}

int main(int argc, char **argv) {
    everything = !(argc > 1 && strcmp(argv[1], "--statistic") == 0);
    long n, threshold;
    int J, best = 0, idle = 0, length = 0;
    double S, x, y;
    if (scanf("%ld %d %lf %ld", &n, &J, &S, &threshold) != 4) return 1;
    Point *points = malloc(n * sizeof *points);
    for (long i = 0; i < n; i++) {
        if (scanf("%lf %lf", &x, &y) != 2) return 1;
        points[i] = (Point){x * ONE, y * ONE};
    }
    if (FAULT == 28 && n > 1 && n % 1024 == 1) n--;
    qsort(points, n, sizeof *points, by_x);
    for (int j = J; j >= 0 && (everything || (1L << j) > best); j--) {
        length = FAULT == 35 && length < 2 && best >= 3 ? 0 : search(points, n, J, j, S, threshold);
        if (everything) printf("length %d %d\n", j, length);
        idle = length > best || !best ? 0 : idle + 1;
        if (length > best) best = length;
        if ((FAULT == 32 && length < best) || (FAULT == 33 && idle == 3)) break;
        if (FAULT == 34 && best && !length) break;
    }
    printf("statistic %d\n", best);
    return 0;
}
