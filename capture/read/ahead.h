// Reads a long capture of ours, and takes its packets apart, on a second thread.
#pragma once

#include "capture/file/packet.h"
#include "capture/read/packet_file.h"

typedef struct ReadAhead ReadAhead;

typedef struct {
    PacketKind kind;
    Unpacked unpacked; // only with PACKET_OURS
} Prepared;

// The file and the decoder are the thread's until `read_ahead_stop`. NULL where no thread can be had, and for a pipe,
// whose packets must not wait for others.
ReadAhead *read_ahead_start(PacketFile *file, Protocols protocols, PacketDecoder *decoder);
// NULL at the end. A packet holds until the next call.
const Prepared *read_ahead_next(ReadAhead *ahead);
// How far the file had been read, a little after the last packet that was given.
uint64_t read_ahead_position(const ReadAhead *ahead);
void read_ahead_stop(ReadAhead *ahead);
