/* A sparse program for the multiscale significant-runs statistic, with faults to switch on.
 *
 * Build: cc -std=c99 -O2 -DFAULT=<number> blind_faults.c (0 or undefined is the correct program).
 * It prints all five kinds of line, or with --statistic only the statistic. Points are sorted by
 * x once. For each occupied column and slope, the points' cells are sorted and swept for
 * significant strips, whose predecessors are found by binary search in the column before.
 *
 * Faults:
 *  1: a column holds at most 4096 significant strips
 *  2: a strip looks at no more than 40 of its incoming edges
 *  3: only the 512 strips with the longest runs are carried to the next column
 *  4: only the first 2048 points of a column are counted
 *  5: one slope of a column holds at most 256 significant strips
 *  6: a run more than 32 strips behind the longest in its column is dropped
 *  7: the number of points in one cell is kept in 8 bits
 *  8: the length of a run is kept in 12 bits
 *  9: the index of the previous column is kept in 16 bits
 * 10: a stored strip keeps its height in 16 bits
 * 11: the slope is a signed byte when the height of a predecessor is worked out
 * 12: the index of the first point of a column is kept in 16 bits
 * 13: the offsets of the slopes in a column's list of strips are kept in 16 bits
 * 14: a point's offset within its column is kept to 16 bits
 * 15: the radix sort of cells stops after the low 16 bits
 * 16: points are sorted on the top 16 bits of x only
 * 17: a point reuses the cell of the one before if they agree in the top 24 bits of x and y
 * 18: the radix sort, used above 48 points, puts negative cells last
 * 19: in columns of 64 points or more, the remainder after lanes of 8 is left out
 * 20: columns go in chunks of 1024, each of which sees only 64 columns of the chunk before
 * 21: heights go in tiles of 2048, and an edge into another tile reaches 3 rather than 4
 * 22: slopes go in blocks of 64, and an edge into another block turns by 3 at most
 * 23: the first strip of each later block of 512 heights misses the cell two below it
 * 24: columns carry an 8-bit stamp, so strips survive a gap of a multiple of 256 columns
 * 25: a column skipped for too few points leaves the old strips if they number 64 or more
 * 26: the last column of a class is left as the previous column for the next class
 * 27: classes stop once L_j has fallen twice in a row
 * 28: classes stop after three empty ones that follow one with a run of 2 or more
 * 29: classes stop once the mean count of a column is below N* / 256
 * 30: a class is skipped if 2 L + 2 of the class before could not beat the best length
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef FAULT
#define FAULT 0
#endif

typedef int64_t i64;
typedef struct { i64 x, y; } Point;                 /* scaled by 2^32 */
typedef struct { int l1, l2, len; i64 node; } Strip; /* len: the longest run that ends here */
typedef struct { int k, l1, l2; i64 from; } Node;    /* a strip and its best predecessor */
/* Strips are in (l2, l1) order, and those of slope l2 begin at row[l2 + steepest]. */
typedef struct { Strip *s; i64 size, room, *row, k, steepest; } Column;

static Point *pt;
static Node *nodes;
static Column prev = {.k = -2}, cur;
static i64 n, threshold, *cell, *spare, node_count, node_room, best_node;
static int J, full, best, best_class;
static double S;

static void *resize(void *p, i64 count, size_t size) {
    if (!(p = realloc(p, (size_t)count * size))) { fputs("out of memory\n", stderr); exit(1); }
    return p;
}

static int by_x(const void *a, const void *b) {
    const Point *p = a, *q = b;
    int drop = FAULT == 16 ? 16 : 0;
    if (p->x >> drop != q->x >> drop) return p->x < q->x ? -1 : 1;
    if (p->y != q->y) return p->y < q->y ? -1 : 1;
    return (p->x > q->x) - (p->x < q->x);
}

/* Sorts m cells, each in [-2, heights]. */
static void sort_cells(i64 m, i64 heights) {
    if (m <= 48) {
        for (i64 i = 1, t; i < m; i++) {
            i64 c = cell[i];
            for (t = i; t > 0 && cell[t - 1] > c; t--) cell[t] = cell[t - 1];
            cell[t] = c;
        }
        return;
    }
    i64 bias = FAULT == 18 ? 0 : 2;
    for (int shift = 0; (heights + 2) >> shift && !(FAULT == 15 && shift == 16); shift += 8) {
        i64 at[257] = {0}, *sorted = spare;
        for (i64 i = 0; i < m; i++) at[((cell[i] + bias) >> shift & 255) + 1]++;
        for (int d = 0; d < 256; d++) at[d + 1] += at[d];
        for (i64 i = 0; i < m; i++) sorted[at[(cell[i] + bias) >> shift & 255]++] = cell[i];
        spare = cell, cell = sorted;
    }
}

/* Appends a significant strip to the current column and joins it to the previous one. */
static void add_strip(int j, int l1, int l2, i64 count) {
    if (FAULT == 1 && cur.size == 4096) return;
    if (FAULT == 5 && cur.size - cur.row[l2 + cur.steepest] == 256) return;
    int k = (int)cur.k, len = 0, edges = 0;
    i64 from = -1;
    if (full) printf("strip %d %d %d %d %lld\n", j, k, l1, l2, (long long)count);
    int adjacent = FAULT == 24 ? prev.k >= 0 && (uint8_t)(k - prev.k) == 1 : k - prev.k == 1;
    for (int p = l2 - 4; adjacent && p <= l2 + 4; p++) {
        if (abs(p) > prev.steepest) continue;
        if (FAULT == 22 && abs(p - l2) == 4 && (p + cur.steepest) / 64 != (l2 + cur.steepest) / 64)
            continue;
        i64 lo = prev.row[p + prev.steepest], end = prev.row[p + prev.steepest + 1];
        if (FAULT == 13) lo = (uint16_t)lo, end = (uint16_t)end;
        int centre = l1 - (FAULT == 11 ? (int8_t)p : p);
        for (i64 hi = end; lo < hi;) {
            i64 mid = (lo + hi) / 2;
            if (prev.s[mid].l1 < centre - 4) lo = mid + 1; else hi = mid;
        }
        for (; lo < end && prev.s[lo].l1 <= centre + 4; lo++) {
            const Strip *s = &prev.s[lo];
            if (FAULT == 21 && abs(s->l1 - centre) == 4 && s->l1 / 2048 != l1 / 2048) continue;
            if (FAULT == 2 && ++edges > 40) break;
            if (full) printf("edge %d %d %d %d %d %d\n", j, k - 1, s->l1, p, l1, l2);
            if (s->len > len) len = s->len, from = s->node;
        }
    }
    if (FAULT == 20 && k % 1024 == 0 && len > 64) len = 64;
    len = FAULT == 8 ? (len + 1) & 4095 : len + 1;
    if (cur.size == cur.room) cur.s = resize(cur.s, cur.room = 2 * cur.room + 64, sizeof(Strip));
    cur.s[cur.size++] = (Strip){FAULT == 10 ? (uint16_t)l1 : l1, l2, len, node_count};
    if (len > best) best = len, best_class = j, best_node = node_count;
    if (!full) return;
    if (node_count == node_room)
        nodes = resize(nodes, node_room = 2 * node_room + 64, sizeof(Node));
    nodes[node_count++] = (Node){k, l1, l2, from};
}

/* Finds the significant strips of one slope among the m points of the current column. */
static void scan_slope(int j, int l2, const Point *p, i64 m) {
    i64 heights = (i64)2 << (J - j), kept = 0, c = 0;
    for (i64 i = 0; i < m; i++) {
        i64 offset = p[i].x << j & (FAULT == 14 ? 0xffff0000 : 0xffffffff);
        if (!(FAULT == 17 && i && p[i].x >> 8 == p[i - 1].x >> 8 && p[i].y >> 8 == p[i - 1].y >> 8))
            c = (p[i].y * heights - l2 * (offset - ((i64)1 << 31))) >> 32;
        if (c >= -2 && c <= heights) cell[kept++] = c;
    }
    if (kept <= threshold) return;
    sort_cells(kept, heights);
    i64 cells = 0, *weight = spare, next = 0;
    for (i64 i = 0, t; i < kept; i = t) {
        for (t = i; t < kept && cell[t] == cell[i];) t++;
        cell[cells] = cell[i];
        weight[cells++] = FAULT == 7 ? (uint8_t)(t - i) : t - i;
    }
    /* Each strip is counted from the lowest occupied cell in it. */
    for (i64 i = 0; i < cells; i++) {
        if (next < cell[i] - 1) next = cell[i] - 1;
        for (; next <= cell[i] + 2 && next < heights; next++) {
            i64 count = 0;
            for (i64 t = i; t < cells && t < i + 4 && cell[t] <= next + 1; t++) count += weight[t];
            if (FAULT == 23 && next && next % 512 == 0 && cell[i] == next - 2) count -= weight[i];
            if (count > threshold) add_strip(j, (int)next, l2, count);
        }
    }
}

/* Keeps the first `width` strips in order of falling length, none more than `lag` below `top`. */
static void prune(int top, int lag, i64 width) {
    i64 *tally = memset(resize(NULL, top + 1, sizeof(i64)), 0, (top + 1) * sizeof(i64)), size = 0;
    for (i64 i = 0; i < cur.size; i++) tally[cur.s[i].len]++;
    for (int len = top; len >= 0; len--) {
        if (tally[len] > width) tally[len] = width;
        if (top - len > lag) tally[len] = 0;
        width -= tally[len];
    }
    for (i64 r = 0, i = 0; r <= 2 * cur.steepest; r++) {
        for (cur.row[r] = size; i < cur.row[r + 1]; i++)
            if (tally[cur.s[i].len]-- > 0) cur.s[size++] = cur.s[i];
    }
    cur.size = cur.row[2 * cur.steepest + 1] = size;
    free(tally);
}

static int class_length(int j) {
    i64 steepest = (i64)(S * (double)((i64)2 << (J - j)) / (double)((i64)1 << j));
    int length = 0;
    if (FAULT != 26) prev.k = -2;
    for (i64 first = 0, end; first < n; first = end) {
        i64 k = pt[first].x >> (32 - j);
        for (end = first; end < n && pt[end].x >> (32 - j) == k;) end++;
        i64 m = end - first;
        if (m <= threshold) {
            if (FAULT == 25 && prev.k == k - 1 && prev.size >= 64) prev.k = k;
            continue;
        }
        if (FAULT == 4 && m > 2048) m = 2048;
        if (FAULT == 19 && m >= 64) m -= m % 8;
        if (!cur.row || cur.steepest != steepest)
            cur.row = resize(cur.row, 2 * steepest + 2, sizeof(i64));
        cur.k = k, cur.size = 0, cur.steepest = steepest;
        for (i64 l2 = -steepest; l2 <= steepest; l2++) {
            cur.row[l2 + steepest] = cur.size;
            scan_slope(j, (int)l2, pt + (FAULT == 12 ? (uint16_t)first : first), m);
        }
        cur.row[2 * steepest + 1] = cur.size;
        int top = 0;
        for (i64 i = 0; i < cur.size; i++) if (cur.s[i].len > top) top = cur.s[i].len;
        if (top > length) length = top;
        if (FAULT == 3) prune(top, top, 512);
        if (FAULT == 6) prune(top, 32, cur.size);
        Column old = prev;
        prev = cur, cur = old;
        if (FAULT == 9) prev.k = (uint16_t)prev.k;
    }
    return length;
}

int main(int argc, char **argv) {
    long long points, limit;
    full = !(argc > 1 && !strcmp(argv[1], "--statistic"));
    if (scanf("%lld %d %lf %lld", &points, &J, &S, &limit) != 4) return 1;
    if (points < 1 || J < 0 || J > 29) return 1;
    n = points, threshold = limit;
    pt = resize(NULL, n, sizeof(Point));
    cell = resize(NULL, n, sizeof(i64)), spare = resize(NULL, n, sizeof(i64));
    for (i64 i = 0; i < n; i++) {
        double x, y;
        if (scanf("%lf %lf", &x, &y) != 2) return 1;
        pt[i] = (Point){(i64)(x * 4294967296.0), (i64)(y * 4294967296.0)};
    }
    qsort(pt, (size_t)n, sizeof(Point), by_x);

    int L[30] = {0}, stop = 0, skip = 0;
    for (int j = 0; j <= J; j++) {
        if (FAULT == 29 && (double)(n * 256) / (1 << j) < (double)threshold) stop = 1;
        if (!stop && !skip) L[j] = class_length(j);
        if (full) printf("length %d %d\n", j, L[j]);
        if (FAULT == 27 && j >= 2 && L[j] < L[j - 1] && L[j - 1] < L[j - 2]) stop = 1;
        if (FAULT == 28 && j >= 3 && L[j - 3] >= 2 && !L[j - 2] && !L[j - 1] && !L[j]) stop = 1;
        if (FAULT == 30) skip = !skip && 2 * L[j] + 2 <= best;
    }
    printf("statistic %d\n", best);
    for (i64 i = full && best ? best_node : -1; i >= 0; i = nodes[i].from)
        printf("run %d %d %d %d\n", best_class, nodes[i].k, nodes[i].l1, nodes[i].l2);
    return 0;
}
