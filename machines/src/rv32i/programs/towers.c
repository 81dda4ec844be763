/* The towers of Hanoi, with each peg a linked list. */
#include "host.h"

#define DISCS 10

struct disc {
    struct disc *below;
    uint8_t size;
};

static struct disc discs[DISCS], *pegs[3];
static uint32_t moves, mistakes;

static void put(struct disc *disc, int peg) {
    mistakes += pegs[peg] && pegs[peg]->size < disc->size;
    disc->below = pegs[peg];
    pegs[peg] = disc;
}

static void move_tower(int height, int from, int to) {
    if (height == 0) return;
    int spare = 3 - from - to;
    move_tower(height - 1, from, spare);
    struct disc *top = pegs[from];
    pegs[from] = top->below;
    put(top, to);
    moves++;
    move_tower(height - 1, spare, to);
}

int main(void) {
    for (int i = 0; i < DISCS; i++) {
        discs[i].size = DISCS - i;
        put(&discs[i], 0);
    }
    move_tower(DISCS, 0, 2);
    print_number(moves);
    print(" moves\n");
    return mistakes || pegs[0] || pegs[1] || moves != (1 << DISCS) - 1;
}
