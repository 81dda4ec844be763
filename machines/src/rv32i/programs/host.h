/* Printing through the host, and a source of test data. */
#include <stdint.h>

extern volatile uint64_t tohost, fromhost;

static void print(const char *text) {
    static volatile uint64_t call[4];
    uint32_t length = 0;
    while (text[length]) length++;
    call[0] = 64; /* write */
    call[1] = 1;
    call[2] = (uintptr_t)text;
    call[3] = length;
    __asm__ volatile("fence" ::: "memory");
    tohost = (uintptr_t)call;
    while (!fromhost) {}
    fromhost = 0;
}

static void print_number(uint32_t number) {
    char digits[11];
    char *first = &digits[10];
    *first = 0;
    do *--first = '0' + number % 10;
    while (number /= 10);
    print(first);
}

/* Marsaglia's xorshift. */
static inline uint32_t next_random(uint32_t *state) {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    return *state ^= *state << 5;
}
