#include "dissectors/profile/memory.h"

#include <stdlib.h>

#include "core/hash.h"

static MemoryCell *place_of(const Memory *memory, uint32_t key) {
    size_t at = (size_t)hash_add(0, key);
    for (;; at++) {
        MemoryCell *cell = &memory->cells[at & (memory->capacity - 1)];
        if (cell->key == key || !cell->key)
            return cell;
    }
}

SELDOM static void grow(Memory *memory) {
    MemoryCell *old = memory->cells;
    size_t old_capacity = memory->capacity;
    memory->capacity = MAX(2 * old_capacity, 256);
    memory->cells = allocate(memory->capacity, sizeof(MemoryCell));
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].key)
            *place_of(memory, old[i].key) = old[i];
    free(old);
}

void memory_free(Memory *memory) {
    free(memory->cells);
}

const MemoryCell *memory_get(const Memory *memory, int slot, Table table, int32_t address) {
    const MemoryCell *cell = memory->used ? place_of(memory, register_key(slot, table, address)) : NULL;
    return cell && cell->known ? cell : NULL;
}

void memory_put(Memory *memory, int slot, Fact fact) {
    if (2 * memory->used >= memory->capacity)
        grow(memory);
    uint32_t key = register_key(slot, fact.table, fact.address);
    MemoryCell *cell = place_of(memory, key);
    memory->used += !cell->key;
    memory->changes[slot] += !cell->known || cell->word != fact.word || cell->supplied != fact.supplied;
    *cell = (MemoryCell){key, fact.word, true, fact.supplied};
}

void memory_forget(Memory *memory, int slot, Table table, int32_t address) {
    if (!memory->used)
        return;
    MemoryCell *cell = place_of(memory, register_key(slot, table, address));
    memory->changes[slot] += cell->known;
    cell->known = false;
}
