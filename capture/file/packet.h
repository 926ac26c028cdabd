// A record as a packet of link type 252, and back. docs/capture-format.md gives the layout.
#pragma once

#include "capture/file/carried.h"
#include "capture/file/refrain.h"

enum { LINK_EXPORTED_PDU = 252, MAX_PACKET = 262144 };

void packet_encode(Buffer *out, const Record *record);
// The tags that go in front of a packet to carry a profile; `text` is from `put_carried_profile`.
void packet_encode_profile(Buffer *out, Bytes text);

// A packet taken apart. It points into the packet's bytes and into its decoder, until that takes the next.
typedef struct {
    Frame frame;
    Stored stored;
} Unpacked;

typedef struct {
    Piece pieces[MAX_FRAME];
    uint8_t errors[MAX_FRAME];
    char device[DEVICE_ID_SIZE], note[MAX_NOTE + 1];
    Fact facts[MAX_FACTS];
    Finding findings[MAX_FINDINGS];
} PacketParts;

// Zeroed at first.
typedef struct {
    PacketParts parts;
    RequestForm request;
    Refrains refrains;
    Shelf shelf;
} PacketDecoder;

typedef enum { PACKET_OURS, PACKET_FOREIGN, PACKET_DAMAGED, PACKET_NEWER } PacketKind;

// `time` is the packet's own.
PacketKind packet_decode(PacketDecoder *decoder, Bytes packet, Nanos time, Protocols protocols, Unpacked *out);
void packet_decoder_free(PacketDecoder *decoder);
