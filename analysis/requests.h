// Recognises a request when it comes again.
#pragma once

#include "core/hash.h"
#include "core/message.h"

static inline bool same_range(Range a, Range b) {
    return a.present == b.present &&
           (!a.present || (a.table == b.table && a.address == b.address && a.count == b.count));
}

// Of the station, function and registers.
static inline uint32_t request_hash(int slot, const Heading *head) {
    Range range = head->write.present ? head->write : head->read;
    uint64_t registers = range.present ? (uint64_t)range.address << 16 ^ (uint64_t)range.count : 0;
    return (uint32_t)hash_add(registers, (uint64_t)slot << 48 ^ (uint64_t)head->function << 32);
}
