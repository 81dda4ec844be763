/* Codes a waveform as 8-bit differences, decodes it, and prints the CRC-32 of the code. */
#include "host.h"

#define SAMPLES 400

static int16_t wave[SAMPLES];
static int8_t code[SAMPLES];
static uint16_t levels[16];

static uint32_t crc32(const uint8_t *bytes, int count) {
    uint32_t crc = ~0u;
    while (count--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc;
}

static __attribute__((noinline)) void encode(void) {
    int decoded = 0;
    for (int i = 0; i < SAMPLES; i++) {
        int step = (wave[i] - decoded) >> 5;
        code[i] = step < -128 ? -128 : step > 127 ? 127 : step;
        decoded += code[i] * 32;
        levels[(uint16_t)wave[i] >> 12]++;
    }
}

static __attribute__((noinline)) int worst_error(void) {
    int decoded = 0, worst = 0;
    for (int i = 0; i < SAMPLES; i++) {
        decoded += code[i] * 32;
        int error = __builtin_abs(wave[i] - decoded);
        if (error > worst) worst = error;
    }
    return worst;
}

int main(void) {
    uint32_t state = 1;
    int height = 0, speed = 2000, counted = 0;
    for (int i = 0; i < SAMPLES; i++) {
        speed -= height / 64;
        height += speed;
        wave[i] = height + (int8_t)next_random(&state);
    }
    encode();
    for (int i = 0; i < 16; i++) counted += levels[i];
    print("crc ");
    print_number(crc32((const uint8_t *)code, SAMPLES));
    print("\n");
    return worst_error() >= 32 || counted != SAMPLES;
}
