// pcap and pcapng files: our own, and other sniffers'.
#include <stdlib.h>

#include "capture/read/ahead.h"
#include "capture/read/foreign.h"
#include "capture/read/formats.h"

// A short file is not worth a thread.
enum { READ_AHEAD_AFTER = 4096 };
enum { PROGRESS_PACKETS = 1024 };

typedef struct {
    const Sink *sink;
    const char *name;
    PacketFile file;
    PacketDecoder decoder;
    Foreign foreign;
    uint64_t packets, ours, damaged;
} Reading;

bool is_pcap(Bytes start) {
    static const uint32_t MAGICS[] = {0xA1B2C3D4, 0xD4C3B2A1, 0xA1B23C4D, 0x4D3CB2A1, 0x0A0D0D0A};
    uint32_t magic = read_u32(&(Reader){.bytes = start});
    for (size_t i = 0; i < COUNT(MAGICS); i++)
        if (magic == MAGICS[i])
            return true;
    return false;
}

static bool refuse_newer(const Reading *reading, Problem *problem) {
    return FAIL(problem, "%s was written by a later tap485; upgrade to read it", reading->name);
}

static bool read_rest_ahead(Reading *reading, ReadAhead *ahead, Problem *problem) {
    const Sink *sink = reading->sink;
    bool wanted = true, newer = false;
    for (const Prepared *packet; wanted && (packet = read_ahead_next(ahead));) {
        reading->packets++;
        reading->ours += packet->kind == PACKET_OURS;
        newer = packet->kind == PACKET_NEWER;
        wanted = packet->kind == PACKET_OURS
                     ? sink->frame(sink->context, &packet->unpacked.frame, &packet->unpacked.stored)
                     : !newer;
        if (sink->progress && reading->packets % PROGRESS_PACKETS == 0)
            sink->progress(sink->context, read_ahead_position(ahead), reading->file.input->file_size);
    }
    read_ahead_stop(ahead);
    // The thread may have met damage beyond the last packet that was wanted.
    if (!wanted)
        reading->file.damage[0] = '\0';
    return !newer || refuse_newer(reading, problem);
}

// Our records are numbered and timed already, so they do not mix with others: the kind that comes first is read.
static bool read_packets(Reading *reading, Problem *problem) {
    bool wanted = true;
    for (Packet packet; wanted && packet_file_next(&reading->file, &packet);) {
        reading->packets++;
        PacketKind kind = PACKET_FOREIGN;
        Unpacked unpacked;
        if (packet.link == LINK_EXPORTED_PDU && !foreign_has_traffic(&reading->foreign))
            kind = packet_decode(&reading->decoder, packet.bytes, packet.time, reading->sink->protocols, &unpacked);
        if (kind == PACKET_NEWER)
            return refuse_newer(reading, problem);
        reading->ours += kind == PACKET_OURS;
        if (kind == PACKET_OURS)
            wanted = reading->sink->frame(reading->sink->context, &unpacked.frame, &unpacked.stored);
        else if (kind == PACKET_DAMAGED)
            reading->damaged++;
        else if (!reading->ours)
            wanted = foreign_take(&reading->foreign, &packet);
        ReadAhead *ahead = wanted && kind == PACKET_OURS && reading->ours == READ_AHEAD_AFTER
                               ? read_ahead_start(&reading->file, reading->sink->protocols, &reading->decoder)
                               : NULL;
        if (ahead)
            return read_rest_ahead(reading, ahead, problem);
    }
    return true;
}

static bool conclude(Reading *reading, Problem *problem) {
    const Sink *sink = reading->sink;
    if (!reading->ours)
        foreign_flush(&reading->foreign);
    if (reading->file.damage[0])
        sink_tell(sink, "%s is cut short or damaged after %llu whole packets (%s)", reading->name,
                  (unsigned long long)reading->packets, reading->file.damage);
    if (!reading->ours && reading->damaged && !foreign_has_traffic(&reading->foreign))
        return FAIL(problem, "%s holds no packet that tap485 wrote, or they were cut by a snap length", reading->name);
    uint64_t skipped = reading->ours ? reading->packets - reading->ours : reading->damaged;
    if (skipped)
        sink_tell(sink, "skipped %llu packets that are damaged or that tap485 did not write",
                  (unsigned long long)skipped);
    return reading->ours || !reading->packets || foreign_report(&reading->foreign, reading->name, problem);
}

static void free_reading(Reading *reading) {
    foreign_free(&reading->foreign);
    packet_file_close(&reading->file);
    packet_decoder_free(&reading->decoder);
    free(reading);
}

bool read_pcap(Input *input, const Sink *sink, Problem *problem) {
    Reading *reading = allocate(1, sizeof *reading);
    reading->sink = reading->foreign.sink = sink;
    reading->name = input->name;
    bool done = packet_file_open(&reading->file, input, &reading->decoder.shelf, problem) &&
                read_packets(reading, problem) && conclude(reading, problem);
    free_reading(reading);
    return done;
}

bool pcap_start_time(Input *input, Nanos *start) {
    input_unpack(input);
    Reading *reading = allocate(1, sizeof *reading);
    bool opened = is_pcap(input_peek(input, sizeof(uint32_t))) &&
                  packet_file_open(&reading->file, input, &reading->decoder.shelf, &(Problem){""});
    Packet packet;
    bool has_packet = opened && packet_file_next(&reading->file, &packet);
    *start = has_packet ? packet.time : 0;
    free_reading(reading);
    return opened && (!has_packet || *start >= EARLIEST_DATE);
}
