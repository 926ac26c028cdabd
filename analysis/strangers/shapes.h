// Names a protocol by the shape of its frames. It reads one stream, so it does not matter where an adapter cut it.
#pragma once

#include "core/frame.h"

// Three protocols share the frames that IEC 60870-5-1 calls FT1.2.
typedef enum { SHAPE_MSTP, SHAPE_DMX, SHAPE_DLT645, SHAPE_NMEA, SHAPE_FT12, SHAPES } ShapeKind;
typedef enum { FT12_PROFIBUS, FT12_MBUS, FT12_IEC101, FT12_USERS } Ft12User;

// More than the longest frame that is looked back on.
enum { SHAPE_MEMORY = 512 };

// A frame whose header has passed, as counts of the stream's bytes.
typedef struct {
    uint64_t start, end;
} OpenFrame;

// Zeroed, it is ready.
typedef struct {
    uint8_t recent[2 * SHAPE_MEMORY];
    size_t held;
    uint64_t seen;
    OpenFrame meter, telegram, sentence;
    size_t mstp_length, mstp_left; // of the data that a header has announced, with its CRC
    unsigned mstp_crc;
    size_t dmx_length; // of the packet under way, with its break; 0 outside one
    uint64_t frames[SHAPES], covered[SHAPES];
    uint64_t suits[FT12_USERS];
} Shapes;

typedef struct {
    const char *name;  // NULL if several protocols have this shape
    const char *proof; // NULL if no shape was found
    bool checked;      // the proof includes a checksum
} Recognized;

void shapes_add(Shapes *shapes, const Frame *frame);
Recognized shapes_recognize(const Shapes *shapes);
