// The kernels of messages.hpp. This file is included once for each instruction set, in a namespace
// that defines kBytes, the size of a register.

#ifdef __GNUC__
template <class Word, int Bytes>
struct Packed {
  typedef Word Type __attribute__((vector_size(Bytes)));
};
#else
template <class Word, int Bytes>
struct Packed {
  using Type = Word;
};
#endif

template <class Pack>
inline Pack smaller(Pack x, Pack y) {
  return x < y ? x : y;
}

template <class Word, class Pack>
inline Word least_lane(Pack x) {
  if constexpr (sizeof(Pack) == sizeof(Word)) {
    return std::bit_cast<Word>(x);
#if ZEROGAP_X86
  } else if constexpr (sizeof(Pack) == 16 && sizeof(Word) == 2 && kBytes > 16) {
    const __m128i sign = _mm_set1_epi16(-0x8000);
    return Word(_mm_cvtsi128_si32(_mm_minpos_epu16(__m128i(x) ^ sign)) ^ 0x8000);
  } else if constexpr (sizeof(Pack) == 64) {  // a copy of its halves would go through memory
    using Half = typename Packed<Word, 32>::Type;
    const auto low = _mm512_maskz_extracti64x4_epi64(15, __m512i(x), 0);
    const auto high = _mm512_maskz_extracti64x4_epi64(15, __m512i(x), 1);
    return least_lane<Word>(smaller(Half(low), Half(high)));
#endif
  } else {
    typename Packed<Word, sizeof(Pack) / 2>::Type low, high;
    std::memcpy(&low, &x, sizeof low);
    std::memcpy(&high, reinterpret_cast<const char*>(&x) + sizeof low, sizeof high);
    return least_lane<Word>(smaller(low, high));
  }
}

// With kSingle, a row is one register.
template <class Word, bool kSingle>
class Kernel {
  using Pack = typename Packed<Word, kBytes>::Type;
  static constexpr int kLanes = sizeof(Pack) / sizeof(Word);
  static constexpr std::size_t kAhead = 8;
  static constexpr Word kMost = std::numeric_limits<Word>::max();

 public:
  explicit Kernel(const Messages& m)
      : graph_(*m.graph),
        structure_(m.structure),
        labels_(m.labels),
        stride_(m.stride),
        unary_(static_cast<const Word*>(m.unary)),
        weight_(static_cast<const Word*>(m.weight)),
        rows_(static_cast<const Word*>(m.rows)),
        range_(static_cast<const Word*>(m.range)),
        shifts_(static_cast<Word*>(m.shifts)),
        table_(m.structure.form == Form::dense ? m.table : nullptr),
        scratch_(8 * std::size_t(m.stride) + 64, kMost / 2) {
    // Rows of kMost / 2 on both sides of `h_` let it be read at an offset.
    Word* base = scratch_.data();
    base += -reinterpret_cast<std::uintptr_t>(base) % 64 / sizeof(Word);
    h_ = base + stride_, live_ = h_ + 2 * stride_, lane_ = live_ + stride_;
    belief_ = lane_ + stride_, spare_ = belief_ + stride_;
    for (int a = 0; a < stride_; ++a) live_[a] = a < labels_ ? -1 : 0, lane_[a] = Word(a % kLanes);
  }

  bool run(const Job& job) {
    const std::size_t count = job.items.size(), batch = 1 + (1 << 20) / stride_ / labels_;
    for (std::size_t first = 0; first < count; first += batch) {
      if (job.stop->reached()) return false;
      for (std::size_t i = first; i < std::min(count, first + batch); ++i) visit(job, i);
    }
    return true;
  }

 private:
  void visit(const Job& job, std::size_t i) {
    const auto item = [&](std::size_t at) {
      return job.items[job.visit == Visit::backward ? job.items.size() - 1 - at : at];
    };
    const int x = item(i);
    if (job.visit == Visit::message) {
      const std::int64_t offset = pull(x, spare_);
      for (int a = 0; a < labels_; ++a) job.numbers[i * labels_ + a] = offset + spare_[a];
      return;
    }
    if (i + kAhead < job.items.size()) prefetch(item(i + kAhead));
    const int first = graph_.start[x], split = graph_.split[x], last = graph_.start[x + 1];
    const int chains = std::max(split - first, last - split);
    switch (job.visit) {
      case Visit::forward:
        return update(x, first, split, split, last, chains);
      case Visit::backward:
        return update(x, split, last, first, split, chains);
      case Visit::spread:
        return update(x, first, last, first, last, last - first);
      case Visit::gather:
        return update(x, first, last, last, last, 0);
      case Visit::decode:
        return choose(x, split, job.values);
      case Visit::polish:
        return choose(x, last, job.values);
      default:
        measure(x, job.values, job.numbers + 2 * i);
    }
  }

  // The processor's own prefetching stops at every page, and knows nothing of a list of nodes.
  void prefetch([[maybe_unused]] int x) const {
#ifdef __GNUC__
    constexpr int kLine = 64 / sizeof(Word);
    for (int at = 0; at < stride(); at += kLine) __builtin_prefetch(unary(x) + at);
    for (const Word *at = shift(graph_.start[x]), *end = shift(graph_.start[x + 1]); at < end;
         at += kLine)
      __builtin_prefetch(at);
#endif
  }

  static Pack load(const Word* from) {
    Pack x;
    std::memcpy(&x, from, sizeof x);
    return x;
  }
  static void store(Word* to, Pack x) {
    typedef Pack Unaligned ZEROGAP_UNALIGNED;
    *reinterpret_cast<Unaligned*>(to) = x;
  }
  static Pack all(std::int64_t x) { return Pack{} + Word(x); }

  int stride() const { return kSingle ? int(kBytes / sizeof(Word)) : stride_; }
  Word* shift(int arc) const { return shifts_ + std::size_t(arc) * stride(); }
  const Word* unary(int x) const { return unary_ + std::size_t(x) * stride(); }
  int table(int arc) const { return table_ ? table_[arc] : 0; }
  const Word* row(int arc, int label) const {
    return rows_ + (std::size_t(table(arc)) * labels_ + label) * stride();
  }
  // The lanes beyond the last label become too large to matter.
  Pack padded(Pack x, int at) const { return (x & load(live_ + at)) | (~load(live_ + at) & kMost); }

  // Writes the edge's least cost for each label of the arc's node, less the returned offset.
  Word pull(int arc, Word* out) {
    const Word* from = shift(graph_.mate[arc]);
    const Word weight = weight_[arc], cap = Word(weight * range_[table(arc)]);
    Pack least = all(kMost);
    for (int at = 0; at < stride(); at += kLanes)
      least = smaller(least, padded(-load(from + at), at));
    const Word offset = least_lane<Word>(least);
    // No label that is `cap` above the best one can be cheaper than that.
    const auto capped = [&](int at) {
      return smaller<Pack>(padded(-load(from + at), at), all(offset + cap)) - offset;
    };
    const std::int64_t slope = weight * structure_.slope;
    const bool is_linear = structure_.form == Form::linear;
#if defined(__GNUC__) && !defined(__clang__)
    if constexpr (kSingle && kBytes > 16) {
      if (is_linear) {
        Pack h = capped(0);
        for (int d = 1; d <= structure_.band; d *= 2) {
          // A lane that wraps around would be too cheap. One that stops at the end is not.
          const Pack below = load(lane_) - Word(d), above = load(lane_) + Word(d);
          const Pack left = __builtin_shuffle(h, below > 0 ? below : Pack{});
          const Pack right = __builtin_shuffle(h, smaller(above, all(kLanes - 1)));
          h = smaller(h, smaller(left, right) + Word(slope * d));
        }
        store(out, h);
        return offset;
      }
    }
#endif
    for (int at = 0; at < stride(); at += kLanes) store(h_ + at, capped(at));
    // A few passes over registers beat one over single labels, but only a few.
    const int band = structure_.band;
    if (is_linear && band >> std::min(2 * kLanes, 30) == 0) {
      for (int d = 1; d <= band; d *= 2) {
        for (int at = 0; at < stride(); at += kLanes)
          store(out + at, smaller(load(h_ + at), at_distance(at, d, slope * d)));
        if (2 * d > band) return offset;
        copy(out, h_);
      }
    } else if (is_linear) {
      linear_envelope(h_, labels_, slope);
    } else if (structure_.form == Form::quadratic && band <= 4 * kLanes) {
      for (int at = 0; at < stride(); at += kLanes) {
        Pack best = load(h_ + at);
        for (int d = 1; d <= band; ++d) best = smaller(best, at_distance(at, d, slope * d * d));
        store(out + at, best);
      }
      return offset;
    } else if (structure_.form == Form::quadratic) {
      parabolas_.envelope(h_, labels_, slope, band, cap);
    } else if (structure_.form == Form::tree && stride() > 4 * kLanes) {
      tree_envelope(h_, structure_, rows_, stride(), weight);
    } else {
      const Word* costs = row(arc, 0);
      for (int at = 0; at < stride(); at += kLanes) {
        Pack best = all(cap);
        for (int b = 0; b < labels_; ++b)
          best = smaller<Pack>(best, load(costs + std::size_t(b) * stride() + at) * weight + h_[b]);
        store(out + at, best);
      }
      return offset;
    }
    copy(h_, out);
    return offset;
  }

  Pack at_distance(int at, int distance, std::int64_t cost) const {
    return smaller(load(h_ + at - distance), load(h_ + at + distance)) + Word(cost);
  }

  void copy(const Word* from, Word* to) const {
    for (int at = 0; at < stride(); at += kLanes) store(to + at, load(from + at));
  }

  // Fills `belief_` with the node's shifted costs, and returns the least. Given `values`, the arcs
  // before `fixed` count with their cost at the neighbour's value instead.
  Word believe(int x, int fixed, const int* values) {
    const int first = graph_.start[x], last = graph_.start[x + 1];
    Pack least = all(kMost);
    for (int at = 0; at < stride(); at += kLanes) {
      Pack sum = load(unary(x) + at);
      int arc = first;
      for (; values && arc < fixed; ++arc)
        sum += load(row(arc, values[graph_.other[arc]]) + at) * weight_[arc];
      for (; arc < last; ++arc) sum += load(shift(arc) + at);
      store(belief_ + at, sum);
      least = smaller(least, padded(sum, at));
    }
    return least_lane<Word>(least);
  }

  // Each pushed arc takes a share of the node's costs of at most 1 / `shares`.
  void update(int x, int pull_from, int pull_to, int push_from, int push_to, int shares) {
    for (int arc = pull_from; arc < pull_to; ++arc) pull(arc, shift(arc));
    if (push_from == push_to) return;
    const Word least = believe(x, 0, nullptr);
    for (int at = 0; at < stride(); at += kLanes) {
      const Pack share = divided((load(belief_ + at) - least) & load(live_ + at), shares);
      for (int arc = push_from; arc < push_to; ++arc)
        store(shift(arc) + at, load(shift(arc) + at) - share);
    }
  }

  // Registers cannot divide, so this sums the leading bits of the reciprocal.
  static Pack divided(Pack x, unsigned by) {
    if (by <= 2) return by == 1 ? x : x >> 1;
    Pack sum{};
    unsigned bits = (1u << 30) / by;
    for (int terms = 0; bits && terms < 5; ++terms) {
      const int places = std::countl_zero(bits) - 1;
      if (places < int(8 * sizeof(Word))) sum += x >> places;
      bits ^= std::bit_floor(bits);
    }
    return sum;
  }

  // A tie keeps the present label.
  void choose(int x, int fixed, int* values) {
    const Word least = believe(x, fixed, values);
    if (belief_[values[x]] != least) values[x] = int(std::find(belief_, spare_, least) - belief_);
  }

  void measure(int x, const int* values, std::int64_t* out) {
    std::int64_t minima = believe(x, 0, nullptr), cost = belief_[values[x]];
    for (int arc = graph_.start[x]; arc < graph_.split[x]; ++arc) {
      minima += pull(arc, spare_);
      Pack least = all(kMost);
      for (int at = 0; at < stride(); at += kLanes)
        least = smaller(least, padded(load(spare_ + at) - load(shift(arc) + at), at));
      minima += least_lane<Word>(least);
      const int a = values[x], b = values[graph_.other[arc]];
      cost +=
          std::int64_t(weight_[arc]) * row(arc, b)[a] - shift(arc)[a] - shift(graph_.mate[arc])[b];
    }
    out[0] = minima, out[1] = cost - minima;
  }

  const Graph& graph_;
  const Structure& structure_;
  const int labels_, stride_;
  const Word *unary_, *weight_, *rows_, *range_;
  Word* shifts_;
  const int* table_;
  std::vector<Word> scratch_;
  Word *h_, *live_, *lane_, *belief_, *spare_;
  Parabolas parabolas_;
};

template <class Word>
bool run_words(const Messages& m, const Job& job) {
  return m.stride * sizeof(Word) == kBytes ? Kernel<Word, true>(m).run(job)
                                           : Kernel<Word, false>(m).run(job);
}

bool run(const Messages& m, const Job& job) {
  if (m.word_bytes == 2) return run_words<std::int16_t>(m, job);
  return m.word_bytes == 4 ? run_words<std::int32_t>(m, job) : run_words<std::int64_t>(m, job);
}
