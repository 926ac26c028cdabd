// The register contents that each station has shown.
#pragma once

#include "core/record.h"

typedef struct {
    uint32_t key; // 0 where the place is free
    uint16_t word;
    bool known, supplied;
} MemoryCell;

// Zeroed at first.
typedef struct {
    MemoryCell *cells;
    size_t capacity, used;
    uint64_t changes[SLOTS]; // counts those of each station
} Memory;

void memory_free(Memory *memory);
// NULL unless the content is known.
const MemoryCell *memory_get(const Memory *memory, int slot, Table table, int32_t address);
void memory_put(Memory *memory, int slot, Fact fact);
void memory_forget(Memory *memory, int slot, Table table, int32_t address);
