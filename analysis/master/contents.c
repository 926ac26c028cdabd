#include "analysis/master/contents.h"

#include "core/hash.h"

// Neighbouring registers get neighbouring cells, which keeps a long read in the cache.
static size_t place_of(uint32_t table_key, uint16_t address) {
    return (size_t)(hash_add(0, table_key) + address) % CONTENT_CELLS;
}

void contents_put(Contents *contents, int slot, Range range, const uint16_t *words) {
    uint32_t table_key = register_key(slot, range.table, 0);
    uint16_t age = contents->age;
    for (int32_t i = 0; i < MIN(range.count, MAX_WORDS); i++) {
        uint16_t address = (uint16_t)(range.address + i);
        contents->cells[place_of(table_key, address)] =
            words ? (Content){table_key | address, words[i], age} : (Content){0};
    }
}

bool contents_hold(const Contents *contents, int slot, Range range, const uint16_t *words) {
    uint32_t table_key = register_key(slot, range.table, 0);
    for (int32_t i = 0; i < range.count; i++) {
        uint16_t address = (uint16_t)(range.address + i);
        Content held = contents->cells[place_of(table_key, address)];
        if (held.key != (table_key | address) || held.word != words[i] || held.age != contents->age)
            return false;
    }
    return range.count > 0;
}
