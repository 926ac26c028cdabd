#include "capture/file/carried.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "capture/file/items.h"
#include "capture/file/layout.h"
#include "core/text.h"

// What stands before the next `end`, which is passed; or all that is left.
static Bytes read_until(Reader *reader, char end) {
    Bytes rest = bytes_slice(reader->bytes, reader->position, SIZE_MAX);
    const uint8_t *found = rest.length ? memchr(rest.data, end, rest.length) : NULL;
    rest.length = found ? (size_t)(found - rest.data) : rest.length;
    reader->position += rest.length + (found != NULL);
    return rest;
}

enum { MAX_SOURCE_BYTES = 2000000, MAX_GATHERED = 4 * MAX_SOURCE_BYTES, PART_SIZE = 60000 };
enum { MAX_MODULES = 32, MODULE_NAME_SIZE = 80 };

struct CarriedProfile {
    char id[DEVICE_ID_SIZE];
    Source sources[MAX_MODULES];
    char names[MAX_MODULES][MODULE_NAME_SIZE];
    size_t source_count;
    char *texts;
    bool lent[STATIONS];
};

void put_carried_profile(Buffer *text, const Device *device) {
    size_t size = 0;
    for (size_t i = 0; i < device->source_count; i++)
        size += device->sources[i].text.length;
    if (size > MAX_SOURCE_BYTES)
        return;
    put_text_item(text, device->id);
    for (size_t i = 0; i < device->source_count; i++) {
        put_text_item(text, device->sources[i].name);
        put_escaped(text, device->sources[i].text, '|');
    }
}

void put_carried_part(Buffer *out, Bytes *text) {
    put_text(out, PROFILE_MARK);
    put_bytes(out, text->data, MIN(text->length, PART_SIZE));
    *text = bytes_slice(*text, PART_SIZE, SIZE_MAX);
}

SELDOM void shelf_gather(Shelf *shelf, Bytes part) {
    size_t mark = strlen(PROFILE_MARK);
    if (part.length <= mark || memcmp(part.data, PROFILE_MARK, mark) != 0 || shelf->gathered.length > MAX_GATHERED)
        return;
    part = read_until(&(Reader){.bytes = part, .position = mark}, '\0');
    put_bytes(&shelf->gathered, part.data, part.length);
}

static CarriedProfile *profile_with(const Shelf *shelf, const char *id) {
    for (size_t i = 0; i < shelf->count; i++)
        if (strcmp(shelf->profiles[i]->id, id) == 0)
            return shelf->profiles[i];
    return NULL;
}

static Bytes take_source(Items *items, char *to) {
    if (items->is_text)
        return (Bytes){(uint8_t *)to, unescape(read_until(&items->reader, '|'), to, SIZE_MAX)};
    Bytes text = read_bytes(&items->reader, (size_t)take_unsigned(items, MAX_GATHERED));
    return (Bytes){text.length ? memcpy(to, text.data, text.length) : to, text.length};
}

static void free_profile(CarriedProfile *profile) {
    free(profile->texts);
    free(profile);
}

// Of two profiles with one id, the first stays.
static void keep(Shelf *shelf, const char *id, Items *items, size_t most_modules) {
    shelf->gathered.length = 0;
    if (shelf->count == MAX_CARRIED_PROFILES || profile_with(shelf, id))
        return;
    CarriedProfile *profile = allocate(1, sizeof *profile);
    snprintf(profile->id, sizeof profile->id, "%s", id);
    char *room = profile->texts = allocate(items->reader.bytes.length, 1);
    while (has_more(items) && profile->source_count < most_modules) {
        char *name = profile->names[profile->source_count];
        take_text(items, false, name, MODULE_NAME_SIZE);
        Bytes text = take_source(items, room);
        profile->sources[profile->source_count++] = (Source){name, text};
        room += text.length;
    }
    if (items->reader.overrun || !profile->source_count)
        free_profile(profile);
    else
        shelf->profiles[shelf->count++] = profile;
}

SELDOM void shelf_keep(Shelf *shelf) {
    if (!shelf->gathered.length)
        return;
    Items items = {{.bytes = buffer_bytes(&shelf->gathered)}, .is_text = true};
    char id[DEVICE_ID_SIZE];
    take_text(&items, false, id, sizeof id);
    keep(shelf, id, &items, MAX_MODULES);
}

SELDOM void shelf_keep_binary(Shelf *shelf, const char *id) {
    Items items = {{.bytes = buffer_bytes(&shelf->gathered)}};
    keep(shelf, id, &items, (size_t)take_unsigned(&items, MAX_MODULES));
}

void shelf_lend(Shelf *shelf, int station, Stored *stored) {
    CarriedProfile *profile = station == NO_STATION ? NULL : profile_with(shelf, stored->device);
    if (!profile || profile->lent[station])
        return;
    profile->lent[station] = true;
    stored->sources = profile->sources;
    stored->source_count = profile->source_count;
}

void shelf_free(Shelf *shelf) {
    for (size_t i = 0; i < shelf->count; i++)
        free_profile(shelf->profiles[i]);
    buffer_free(&shelf->gathered);
}
