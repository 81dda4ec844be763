/* Sorts random numbers, and checks their order and their sum. */
#include "host.h"

#ifndef ROUNDS
#define ROUNDS 1
#endif
#define COUNT 1000

static int32_t numbers[COUNT];

static void sort(int32_t *first, int32_t *last) {
    while (first < last) {
        int32_t pivot = first[(last - first) / 2];
        int32_t *low = first, *high = last;
        while (low <= high) {
            while (*low < pivot) low++;
            while (*high > pivot) high--;
            if (low <= high) {
                int32_t moved = *low;
                *low++ = *high;
                *high-- = moved;
            }
        }
        /* Recursing into the smaller part bounds the stack. */
        if (high - first < last - low) {
            sort(first, high);
            first = low;
        } else {
            sort(low, last);
            last = high;
        }
    }
}

int main(void) {
    uint32_t state = 1;
    for (int round = 0; round < ROUNDS; round++) {
        uint32_t sum = 0;
        for (int i = 0; i < COUNT; i++) sum += numbers[i] = next_random(&state);
        sort(numbers, numbers + COUNT - 1);
        for (int i = 0; i < COUNT; i++) {
            if (i > 0 && numbers[i - 1] > numbers[i]) return 1;
            sum -= numbers[i];
        }
        if (sum != 0) return 2;
    }
    print("sorted ");
    print_number(ROUNDS * COUNT);
    print(" numbers\n");
    return 0;
}
