// A file, a pipe or a block of memory, read once from start to end, with a look ahead.
#pragma once

#include <stdio.h>

#include "capture/read/gzip.h"
#include "platform/file.h"

typedef struct Input Input;

struct Input {
    const char *name; // for messages
    File file;        // NO_FILE for memory
    uint64_t size;    // of the content; 0 unless known, as it is not in a pipe or a compressed file
    uint64_t taken;
    uint64_t file_size, file_position; // of the file as it is on the disk, for progress; a pipe's size is 0
    Unpacker *unpacker;                // NULL unless it is compressed
    Bytes ahead;
    Buffer store;
    bool ended;
    int error; // the errno of a failed read
    // Called before each read from the system, which may block.
    void (*before_read)(void *context, const Input *input);
    void *context;
};

// "-" is standard input.
bool input_open(Input *input, const char *path, Problem *problem);
void input_from_memory(Input *input, const char *name, Bytes content);
// Unpacks from here on, if what is ahead is gzip. `unpacker_state` tells at the end how that went.
void input_unpack(Input *input);
void input_close(Input *input);

// Reads until `wanted` bytes are ahead, or the input ends.
void input_fill(Input *input, size_t wanted);

// The bytes ahead: at least `wanted` unless the input ends first. They hold until the next call.
static inline Bytes input_peek(Input *input, size_t wanted) {
    if (input->ahead.length < wanted)
        input_fill(input, wanted);
    return input->ahead;
}

static inline void input_skip(Input *input, size_t count) {
    count = MIN(count, input->ahead.length);
    input->ahead = bytes_slice(input->ahead, count, SIZE_MAX);
    input->taken += count;
}

// Copies out some of the bytes ahead, for a library that asks for them; 0 at the end.
size_t input_supply(void *input, char *to, size_t room);
