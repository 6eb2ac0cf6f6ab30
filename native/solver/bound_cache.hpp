// What has been proved of subproblems, by an exact key. When it is full, weak bounds are forgotten.
#pragma once

#include <array>
#include <atomic>
#include <thread>

#include "solver/cost.hpp"

namespace zerogap {

class BoundCache {
 public:
  struct Known {
    Cost bound = 0;
    bool is_least = false;  // the bound is attained
  };

  explicit BoundCache(std::size_t memory) : most_entries_(memory / sizeof(Entry) / kShards) {}

  bool is_shared = false;  // between threads

  // Keys are not 0.
  Known recall(std::uint64_t key) {
    Access access(*this, key);
    const Entry& entry = find(access.shard.entries, key);
    return entry.key == key ? Known{entry.value / 2, entry.value % 2 == 1} : Known{};
  }

  void remember(std::uint64_t key, Known known) {
    Access access(*this, key);
    Shard& shard = access.shard;
    const std::size_t size = shard.entries.size();
    if (2 * shard.filled > size && 2 * size <= most_entries_)
      for (const Entry& entry : std::exchange(shard.entries, std::vector<Entry>(2 * size)))
        if (entry.key) find(shard.entries, entry.key) = entry;
    Entry& entry = find(shard.entries, key);
    shard.filled += entry.key == 0;
    const Cost value = 2 * known.bound + known.is_least;
    entry = {key, entry.key == key ? std::max(value, entry.value) : value};
  }

 private:
  static constexpr std::size_t kShards = 256, kLine = 4;

  struct Entry {
    std::uint64_t key = 0;
    Cost value = 0;  // twice the bound, plus 1 if it is attained
  };
  struct alignas(64) Shard {
    std::atomic_flag is_taken;
    std::vector<Entry> entries = std::vector<Entry>(kLine);
    std::size_t filled = 0;
  };
  struct Access {
    Shard& shard;
    Access(BoundCache& cache, std::uint64_t key) : shard(cache.shards_[hash(key) >> 56]) {
      while (cache.is_shared && shard.is_taken.test_and_set(std::memory_order_acquire))
        std::this_thread::yield();
    }
    ~Access() { shard.is_taken.clear(std::memory_order_release); }
  };

  static std::uint64_t hash(std::uint64_t key) {
    key *= 0x9e3779b97f4a7c15;
    return (key ^ (key >> 32)) * 0xbf58476d1ce4e5b9;
  }

  // The key's entry, or else the one to overwrite: an empty one, or the one of the weakest bound.
  static Entry& find(std::vector<Entry>& entries, std::uint64_t key) {
    Entry* line = entries.data() + ((hash(key) >> 20) & (entries.size() - kLine));
    Entry* weakest = line;
    for (Entry* entry = line; entry != line + kLine; ++entry) {
      if (entry->key == key || entry->key == 0) return *entry;
      if (entry->value < weakest->value) weakest = entry;
    }
    return *weakest;
  }

  const std::size_t most_entries_;  // of a shard
  std::array<Shard, kShards> shards_;
};

}  // namespace zerogap
