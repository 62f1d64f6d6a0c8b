/* Every optimum of a small model, by trying every subset. Build it with: cc -O2 -o search search.c */
#include <stdio.h>

#define MOST_COLUMNS 20
#define MOST_ROWS 1000
#define DECLINE 77

static int columns, rows, demand[MOST_ROWS];
static long long cost[MOST_COLUMNS];
static unsigned long required, forbidden, members[MOST_ROWS];

static long long next(FILE *file) {
    long long number;
    return fscanf(file, "%lld", &number) == 1 ? number : 0;
}

static int is_cover(unsigned long chosen) {
    if ((required & ~chosen) || (forbidden & chosen)) return 0;
    for (int row = 0; row < rows; row++) {
        int held = 0;
        for (unsigned long left = members[row] & chosen; left; left &= left - 1) held++;
        if (held < demand[row]) return 0;
    }
    return 1;
}

static long long cost_of(unsigned long chosen) {
    long long total = 0;
    for (int column = 0; column < columns; column++)
        if (chosen >> column & 1) total += cost[column];
    return total;
}

int main(int count, char **arguments) {
    FILE *file = count > 1 ? fopen(arguments[1], "r") : NULL;
    if (!file || fscanf(file, "pqm-cover 1 %d %d", &columns, &rows) != 2) return 1;
    if (columns > MOST_COLUMNS || rows > MOST_ROWS) {
        fprintf(stderr, "it takes at most %d columns and %d rows\n", MOST_COLUMNS, MOST_ROWS);
        return DECLINE;
    }
    for (int column = 0; column < columns; column++) cost[column] = next(file);
    for (int column = 0; column < columns; column++) {
        long long state = next(file);
        if (state > 0) required |= 1UL << column;
        if (state < 0) forbidden |= 1UL << column;
    }
    for (int row = 0; row < rows; row++) {
        demand[row] = (int)next(file);
        for (long long size = next(file); size > 0; size--) members[row] |= 1UL << (next(file) - 1);
    }

    long long least = -1;
    for (unsigned long chosen = 0; chosen >> columns == 0; chosen++)
        if (is_cover(chosen) && (least < 0 || cost_of(chosen) < least)) least = cost_of(chosen);
    for (unsigned long chosen = 0; chosen >> columns == 0; chosen++) {
        if (!is_cover(chosen) || cost_of(chosen) != least) continue;
        for (int column = 0; column < columns; column++)
            if (chosen >> column & 1) printf("%d ", column + 1);
        puts(chosen ? "" : "empty");
    }
    return 0;
}
