// Drives a model of Verilator's as `run.rs` drives ours.
#include <cinttypes>

double sc_time_stamp() { return 0; }

struct Run {
  uint64_t count, seed = 1;
  bool is_quiet;

  Run(uint64_t count, bool is_quiet) : count(count), is_quiet(is_quiet) {}

  uint64_t next() { return seed ^= seed << 13, seed ^= seed >> 7, seed ^= seed << 17; }

  bool resets() { return next() % 500 == 0; }

  uint64_t word(int kind, int width) {
    uint64_t bits = kind == 0 ? 0 : kind == 1 ? ~0ull : kind < 4 ? next() & next() & next() : next();
    return width < 64 ? bits >> (64 - width) : bits;
  }

  template <class T> void draw(T &port, int width) { port = word(next() >> 61, width); }

  template <size_t N> void draw(VlWide<N> &port, int width) {
    int kind = next() >> 61;
    for (size_t at = 0; at < N; at += 2) {
      uint64_t bits = word(kind, width - 32 * at);
      port[at] = bits;
      if (at + 1 < N) port[at + 1] = bits >> 32;
    }
  }

  void show(const char *name, uint64_t value) { printf("%s=%" PRIx64 " ", name, value); }

  template <size_t N> void show(const char *name, const VlWide<N> &port) {
    auto limb = [&](size_t at) { return (2 * at + 1 < N ? uint64_t(port[2 * at + 1]) << 32 : 0) | port[2 * at]; };
    size_t top = (N - 1) / 2;
    while (top && !limb(top)) top--;
    show(name, limb(top));
    while (top--) printf("%" PRIx64 " ", limb(top));
  }

  // A module that has no clock or no reset has a null pointer for it.
  template <class Model, class Drive, class Show>
  void cycles(Model &model, uint8_t *clock, uint8_t *reset, bool level, Drive drive, Show show) {
    auto set = [&](uint8_t *port, bool value) { if (port) *port = value; };
    // An asynchronous reset needs an edge, where the clock is gated.
    if (reset) {
      set(reset, !level), model.eval(), set(reset, level), model.eval();
      set(clock, 1), model.eval(), set(reset, !level);
    }
    for (uint64_t left = count; left--;) {
      bool is_shown = !is_quiet || !left;
      drive(), set(clock, 0), model.eval();
      if (is_shown) show();
      set(clock, 1), model.eval();
      if (is_shown) show(), puts("");
    }
  }
};
