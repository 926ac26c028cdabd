// What every file needs: the unit of time, a few macros, memory, and the way to report a failure.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef int64_t Nanos;

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)
// Readers refuse times beyond this (the year 2096), so that sums and differences of two times cannot overflow.
#define TIME_LIMIT (INT64_C(4000000000) * SECOND)

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define PRINTF(pattern, first) __attribute__((format(printf, pattern, first)))
// For what a sound bus seldom needs: the compiler keeps it, and the paths that lead to it, out of the way of the rest.
#define SELDOM __attribute__((cold, noinline))
// For what only some commands or buses need, but those often: it stays out of the code that each record runs through.
#define APART __attribute__((noinline))
// What a sound, polled bus makes of a condition, where the compiler would guess otherwise.
#define USUALLY(condition) __builtin_expect(!!(condition), 1)
#define RARELY(condition) __builtin_expect(!!(condition), 0)

static inline double in_ms(Nanos time) {
    return (double)time / 1e6;
}

static inline double in_seconds(Nanos time) {
    return (double)time / 1e9;
}

static inline Nanos from_seconds(double seconds) {
    return (Nanos)(seconds * 1e9 + (seconds < 0 ? -0.5 : 0.5));
}

// For a structure that each record fills anew. GCC clears over 80 bytes by a loop, at twice the cost of these stores.
static inline void clear_in_line(void *structure, size_t size) {
    enum { STEP = 64 };
#pragma GCC unroll 8
    for (size_t at = 0; at < size; at += STEP)
        memset((char *)structure + at, 0, MIN(size - at, STEP));
}

void sort_times(Nanos *times, size_t count);

// "s", unless there is exactly one.
static inline const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

// These end the program when memory runs out. `allocate` gives zeros.
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
char *duplicate(const char *text) __attribute__((returns_nonnull));

// Why something failed, in words for the user.
typedef struct {
    char text[1024];
} Problem;

void problem_set(Problem *problem, const char *pattern, ...) PRINTF(2, 3);

// Fills in the problem and gives false.
#define FAIL(problem, ...) (problem_set(problem, __VA_ARGS__), false)
