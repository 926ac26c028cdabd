#include "capture/read/ahead.h"

#include <stdlib.h>

#include "platform/thread.h"

enum { TRAYS = 8, ROOM = 128 << 10, ALIGNMENT = 8, CACHE_LINE = 64, FETCHED_AHEAD = 2048 };

// What the packet points to lies after it, so that a tray is written and read as one stream.
typedef struct {
    Prepared packet;
    size_t end; // in the tray
} Entry;

#define USUAL_ENTRY (sizeof(Entry) + 2 * CACHE_LINE)
#define LARGEST_ENTRY (sizeof(Entry) + sizeof(PacketParts) + MAX_FRAME)
_Static_assert(ROOM > 2 * LARGEST_ENTRY && LARGEST_ENTRY > FETCHED_AHEAD + USUAL_ENTRY, "all must lie inside a tray");

typedef struct {
    size_t used;
    uint64_t position; // in the input, at its end
    _Alignas(ALIGNMENT) uint8_t room[ROOM];
} Tray;

struct ReadAhead {
    PacketFile *file;
    Protocols protocols;
    PacketDecoder *decoder;
    void (*before_read)(void *context, const Input *input);
    Thread *thread;
    Monitor *monitor;
    uint64_t filled, lent, returned;
    bool ended, stopped;
    Tray trays[TRAYS];
    // The caller's, and far from what the thread reads for each packet.
    const Tray *tray;
    size_t at;
};

// A tray lies in the other core's cache, and each part of it would be waited for in turn.
static inline void fetch_ahead(const Entry *entry, bool to_write) {
    const uint8_t *later = (const uint8_t *)entry + FETCHED_AHEAD;
#pragma GCC unroll 16
    for (size_t at = 0; at < USUAL_ENTRY; at += CACHE_LINE)
        to_write ? __builtin_prefetch(later + at, 1) : __builtin_prefetch(later + at, 0);
}

static const void *keep(uint8_t **free_room, const void *data, size_t size) {
    uint8_t *place = *free_room;
    *free_room += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return size ? memcpy(place, data, size) : place;
}

static const char *keep_text(uint8_t **free_room, const char *text) {
    return *text ? keep(free_room, text, strlen(text) + 1) : "";
}

static void keep_packet(uint8_t **free_room, Unpacked *unpacked) {
    Frame *frame = &unpacked->frame;
    Stored *stored = &unpacked->stored;
    frame->bytes.data = keep(free_room, frame->bytes.data, frame->bytes.length);
    frame->pieces = keep(free_room, frame->pieces, frame->piece_count * sizeof(Piece));
    frame->errors = frame->errors ? keep(free_room, frame->errors, MAX_FRAME) : NULL;
    stored->device = keep_text(free_room, stored->device);
    stored->note = keep_text(free_room, stored->note);
    stored->facts = keep(free_room, stored->facts, stored->fact_count * sizeof(Fact));
    stored->findings = keep(free_room, stored->findings, stored->finding_count * sizeof(Finding));
}

// False at the end of the file.
static bool fill(const ReadAhead *ahead, Tray *tray) {
    for (tray->used = 0; ROOM - tray->used >= LARGEST_ENTRY;) {
        Packet read;
        if (!packet_file_next(ahead->file, &read))
            return false;
        Entry *entry = (Entry *)(tray->room + tray->used);
        uint8_t *free_room = (uint8_t *)(entry + 1);
        fetch_ahead(entry, true);
        entry->packet.kind = read.link == LINK_EXPORTED_PDU ? packet_decode(ahead->decoder, read.bytes, read.time,
                                                                            ahead->protocols, &entry->packet.unpacked)
                                                            : PACKET_FOREIGN;
        if (entry->packet.kind == PACKET_OURS)
            keep_packet(&free_room, &entry->packet.unpacked);
        tray->used = entry->end = (size_t)(free_room - tray->room);
    }
    return true;
}

static void work(void *argument) {
    ReadAhead *ahead = argument;
    monitor_enter(ahead->monitor);
    while (!ahead->stopped && !ahead->ended) {
        if (ahead->filled - ahead->returned == TRAYS) {
            monitor_wait(ahead->monitor);
            continue;
        }
        Tray *tray = &ahead->trays[ahead->filled % TRAYS];
        monitor_leave(ahead->monitor);
        bool more = fill(ahead, tray);
        tray->position = ahead->file->input->file_position;
        monitor_enter(ahead->monitor);
        ahead->filled++;
        ahead->ended = !more;
        if (ahead->ended || ahead->filled - ahead->returned >= TRAYS / 2)
            monitor_wake(ahead->monitor);
    }
    monitor_leave(ahead->monitor);
}

static void release(ReadAhead *ahead) {
    ahead->file->input->before_read = ahead->before_read;
    monitor_free(ahead->monitor);
    free(ahead);
}

ReadAhead *read_ahead_start(PacketFile *file, Protocols protocols, PacketDecoder *decoder) {
    if (!file->input->file_size)
        return NULL;
    ReadAhead *ahead = allocate(1, sizeof *ahead);
    ahead->file = file;
    ahead->protocols = protocols;
    ahead->decoder = decoder;
    // That hook belongs to the caller's thread.
    ahead->before_read = file->input->before_read;
    file->input->before_read = NULL;
    ahead->monitor = monitor_new();
    ahead->thread = thread_start(work, ahead);
    if (ahead->thread)
        return ahead;
    release(ahead);
    return NULL;
}

// NULL at the end.
SELDOM static const Tray *change_tray(ReadAhead *ahead) {
    monitor_enter(ahead->monitor);
    ahead->returned = ahead->lent;
    // Waking a thread costs as much as many packets, so it is woken for several trays at once.
    if (ahead->filled - ahead->returned <= TRAYS / 2)
        monitor_wake(ahead->monitor);
    while (ahead->lent == ahead->filled && !ahead->ended)
        monitor_wait(ahead->monitor);
    const Tray *tray = ahead->lent < ahead->filled ? &ahead->trays[ahead->lent++ % TRAYS] : NULL;
    monitor_leave(ahead->monitor);
    return tray;
}

const Prepared *read_ahead_next(ReadAhead *ahead) {
    while (!ahead->tray || ahead->at == ahead->tray->used) {
        ahead->tray = change_tray(ahead);
        ahead->at = 0;
        if (!ahead->tray)
            return NULL;
    }
    const Entry *entry = (const Entry *)(ahead->tray->room + ahead->at);
    fetch_ahead(entry, false);
    ahead->at = entry->end;
    return &entry->packet;
}

uint64_t read_ahead_position(const ReadAhead *ahead) {
    return ahead->tray ? ahead->tray->position : 0;
}

void read_ahead_stop(ReadAhead *ahead) {
    monitor_enter(ahead->monitor);
    ahead->stopped = true;
    monitor_wake(ahead->monitor);
    monitor_leave(ahead->monitor);
    thread_join(ahead->thread);
    release(ahead);
}
