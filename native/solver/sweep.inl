// One pass of the ascent. sweep.cpp includes this once for each instruction set, inside a
// namespace that defines Pack. Every version does the same additions in the same order.

inline void receive_pair(Messages& m, const Messages::Link& link, int width, double* out) {
  const double* table = m.tables.data() + link.table;
  const double* other = m.message.data() + link.other;
  const int size = link.other_size;
  if (size < Messages::kSkipRowsFrom) {
    for (int b = 0; b < width; b += Pack::lanes) {
      Pack least = Pack::load(table + b) - Pack::all(other[0]);
      for (int a = 1; a < size; ++a)
        least = Pack::min(least, Pack::load(table + a * width + b) - Pack::all(other[a]));
      least.store(out + b);
    }
    return;
  }
  if (width == Pack::lanes) {  // reading a row is as quick as deciding to skip it
    const auto row = [&](int a) { return Pack::load(table + a * width) - Pack::all(other[a]); };
    Pack even = row(size - 1), odd = even;
    for (int a = 0; a + 1 < size; a += 2)
      even = Pack::min(even, row(a)), odd = Pack::min(odd, row(a + 1));
    return Pack::min(even, odd).store(out);
  }
  // A row whose least entry lies above another row's greatest cannot give a minimum.
  const double* low = table + static_cast<std::size_t>(size) * width;
  const double* high = low + size;
  double ceiling = high[size - 1] - other[size - 1], second = ceiling;
  for (int a = 0; a + 1 < size; a += 2) {
    ceiling = high[a] - other[a] < ceiling ? high[a] - other[a] : ceiling;
    second = high[a + 1] - other[a + 1] < second ? high[a + 1] - other[a + 1] : second;
  }
  ceiling = second < ceiling ? second : ceiling;
  int* rows = m.rows.data();
  int count = 0;
  for (int a = 0; a < size; ++a) rows[count] = a, count += low[a] - other[a] <= ceiling;
  rows[count] = rows[0];
  for (int b = 0; b < width; b += Pack::lanes) {
    Pack even = Pack::all(kInfinite), odd = even;
    for (int i = 0; i < count; i += 2) {
      const std::size_t a = rows[i], c = rows[i + 1];
      even = Pack::min(even, Pack::load(table + a * width + b) - Pack::all(other[a]));
      odd = Pack::min(odd, Pack::load(table + c * width + b) - Pack::all(other[c]));
    }
    Pack::min(even, odd).store(out + b);
  }
}

// The link's table has a row for each tuple of the other variables.
inline void receive_small(Messages& m, const Messages::Link& link, int width, double* out) {
  const Problem& p = *m.problem;
  const int f = p.arc_factor[link.arc];
  double* shift = m.row_shift.data();
  std::size_t rows = 1;
  shift[0] = 0;
  for (int arc = p.arc_start[f + 1], first = p.arc_start[f]; arc-- > first;) {
    if (arc == link.arc) continue;
    const double* message = m.message.data() + m.message_at[arc];
    const std::size_t size = p.slot_start[arc + 1] - p.slot_start[arc];
    if (size == 2) {
      const double off = message[0], on = message[1];
      for (std::size_t i = 0; i < rows; ++i) shift[rows + i] = shift[i] + on, shift[i] += off;
    } else {
      for (std::size_t a = size; a-- > 0;)
        for (std::size_t i = 0; i < rows; ++i) shift[a * rows + i] = shift[i] + message[a];
    }
    rows *= size;
  }
  for (int b = 0; b < width; b += Pack::lanes) {
    const double* table = m.tables.data() + link.table + b;
    const auto row = [&](std::size_t r) {
      return Pack::load(table + r * width) - Pack::all(shift[r]);
    };
    Pack even = row(rows - 1), odd = even;
    for (std::size_t r = 0; r + 1 < rows; r += 2)
      even = Pack::min(even, row(r)), odd = Pack::min(odd, row(r + 1));
    Pack::min(even, odd).store(out + b);
  }
}

inline void receive_any(Messages& m, const Messages::Link& link, int width, double* out) {
  if (link.other <= Messages::kFewRows) return receive_small(m, link, width, out);
  m.spread(link, nullptr);
  for (int b = 0; b < width; b += Pack::lanes) {
    const double* row = m.tables.data() + link.table + b;
    Pack least = Pack::all(kInfinite);
    for (double before : m.outer) {
      Pack part = Pack::all(kInfinite);
      for (double after : m.inner) {
        part = Pack::min(part, Pack::load(row) + Pack::all(after));
        row += width;
      }
      least = Pack::min(least, part + Pack::all(before));
    }
    least.store(out + b);
  }
}

// Afterwards each factor's least cost is 0, so the bound is the sum of the variables' least costs.
double pass(Messages& m, bool forward, const Stop& stop) {
  const int count = static_cast<int>(m.nodes.size());
  const int link_count = static_cast<int>(m.links.size());
  double bound = 0, lost = 0;
  for (int i = 0; i < count; ++i) {
    if ((i & 4095) == 4095 && stop.reached()) return -kInfinite;
    const Messages::Node& node = m.nodes[forward ? i : count - 1 - i];
    const int width = node.width;
    const Messages::Link* links = m.links.data() + node.first_link;
    double* messages = m.message.data() + node.messages;
    double* belief = m.belief.data() + node.values;

    const int in_begin = forward ? 0 : node.earlier_only;
    const int in_end = forward ? node.with_earlier : node.degree;
    for (int k = 0; k < node.degree; ++k) {
      const int ahead = node.first_link + k + (forward ? 24 : -24);
      if (ahead >= 0 && ahead < link_count && m.links[ahead].other_size)
        prefetch(m.message.data() + m.links[ahead].other);
    }
    for (int k = in_begin; k < in_end; ++k) {
      double* out = messages + static_cast<std::size_t>(k) * width;
      links[k].other_size ? receive_pair(m, links[k], width, out)
                          : receive_any(m, links[k], width, out);
    }
    for (int b = 0; b < width; b += Pack::lanes) {
      Pack sum = Pack::load(m.unary.data() + node.values + b);
      for (std::ptrdiff_t k = 0; k < node.degree; ++k)
        sum = sum + Pack::load(messages + k * width + b);
      sum.store(belief + b);
    }
    double least = belief[0];
    for (int a = 1; a < node.size; ++a) least = belief[a] < least ? belief[a] : least;
    const double term = least - lost, sum = bound + term;  // compensated summation
    lost = (sum - bound) - term;
    bound = sum;

    const int out_begin = forward ? node.earlier_only : 0;
    const int out_end = forward ? node.degree : node.with_earlier;
    const int sent = out_end - out_begin;
    if (!sent) continue;
    const Pack weight = Pack::all(1.0 / (2 * sent > node.degree ? sent : node.degree - sent));
    for (int b = 0; b < width; b += Pack::lanes) {
      const Pack share = (Pack::load(belief + b) - Pack::all(least)) * weight;
      for (std::ptrdiff_t k = out_begin; k < out_end; ++k)
        (Pack::load(messages + k * width + b) - share).store(messages + k * width + b);
    }
  }
  return bound;
}
