#include "capture/read/input.h"

enum { READ_SIZE = 65536 };

bool input_open(Input *input, const char *path, Problem *problem) {
    bool standard = strcmp(path, "-") == 0;
    *input = (Input){.name = standard ? "standard input" : path, .file = standard ? STANDARD_INPUT : NO_FILE};
    FileStatus status;
    int error = standard ? file_status(STANDARD_INPUT, &status) : path_status(path, &status);
    if (!error && status.kind == FILE_FOLDER)
        return FAIL(problem, "%s is a folder; name a file in it", input->name);
    if (!error && !standard)
        error = file_open(path, &input->file);
    if (error)
        return FAIL(problem, "cannot read %s: %s", input->name, strerror(error));
    input->size = input->file_size = status.size;
    return true;
}

void input_from_memory(Input *input, const char *name, Bytes content) {
    *input = (Input){.name = name,
                     .file = NO_FILE,
                     .size = content.length,
                     .file_size = content.length,
                     .ahead = content,
                     .ended = true};
}

void input_close(Input *input) {
    if (input->file > STANDARD_INPUT)
        file_close(input->file);
    unpacker_free(input->unpacker);
    buffer_free(&input->store);
}

static size_t read_file(void *context, void *to, size_t room) {
    Input *input = context;
    if (input->file == NO_FILE)
        return 0;
    if (input->before_read)
        input->before_read(input->context, input);
    size_t count;
    input->error = file_read(input->file, to, room, &count);
    input->file_position += count;
    return count;
}

void input_unpack(Input *input) {
    Bytes start = input_peek(input, GZIP_MAGIC_SIZE);
    if (!is_gzip(start))
        return;
    input->unpacker = unpacker_new(start, read_file, input);
    input->ahead = (Bytes){0};
    input->size = 0;
    input->ended = false;
}

SELDOM void input_fill(Input *input, size_t wanted) {
    Buffer *store = &input->store;
    while (input->ahead.length < wanted && !input->ended) {
        if (input->ahead.length && input->ahead.data != (const uint8_t *)store->data)
            memmove(store->data, input->ahead.data, input->ahead.length);
        store->length = input->ahead.length;
        char *to = buffer_extend(store, READ_SIZE);
        size_t count =
            input->unpacker ? unpacker_read(input->unpacker, to, READ_SIZE) : read_file(input, to, READ_SIZE);
        store->length -= READ_SIZE - count;
        input->ahead = buffer_bytes(store);
        input->ended = !count;
    }
}

size_t input_supply(void *input, char *to, size_t room) {
    Bytes bytes = bytes_slice(input_peek(input, 1), 0, room);
    if (bytes.length)
        memcpy(to, bytes.data, bytes.length);
    input_skip(input, bytes.length);
    return bytes.length;
}
