// What any register last held, in fixed memory. A clash only makes it forget.
#pragma once

#include "core/message.h"

enum { CONTENT_CELLS = 1 << 16 };

typedef struct {
    uint32_t key;
    uint16_t word, age;
} Content;

// Zeroed at first.
typedef struct {
    Content cells[CONTENT_CELLS];
    uint16_t age; // raising it forgets all
} Contents;

// `words` has `range.count` of them; NULL forgets the range.
void contents_put(Contents *contents, int slot, Range range, const uint16_t *words);
// True if each word is known to be there.
bool contents_hold(const Contents *contents, int slot, Range range, const uint16_t *words);
