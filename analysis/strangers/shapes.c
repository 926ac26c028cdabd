#include "analysis/strangers/shapes.h"

#include <string.h>

enum { START_FIXED = 0x10, START_VARIABLE = 0x68, START_EIGHT_BYTES = 0xA2, TOKEN = 0xDC, STOP = 0x16 };
enum { DMX_BAUD = 250000, DMX_FEWEST_SLOTS = 24, DMX_MOST_SLOTS = 512 };

static const Recognized KNOWN[SHAPES] = {
    [SHAPE_MSTP] = {"BACnet MS/TP", "its frames start with 55 FF, and their header's CRC-8 holds", true},
    [SHAPE_DMX] = {"DMX512", "at 250000 baud, each packet is a break, the start code 00 and up to 512 levels", false},
    [SHAPE_DLT645] = {"DL/T 645", "its frames have an address between two 68s, a length, a sum that holds, and 16",
                      true},
    [SHAPE_NMEA] = {"NMEA 0183", "its sentences start with a talker and a type, and end in an XOR that holds", true},
    [SHAPE_FT12] = {NULL,
                    "its frames start with 10 or 68 and end in a sum that holds and 16, as those of Profibus, M-Bus "
                    "and IEC 60870-5-101 do",
                    true},
};

static const Recognized FT12_KNOWN[FT12_USERS] = {
    [FT12_PROFIBUS] = {"Profibus DP",
                       "its telegrams have the delimiters, addresses, control byte and sum of Profibus, which Siemens' "
                       "PPI and MPI also use",
                       true},
    [FT12_MBUS] = {"M-Bus", "its frames have the delimiters, control bytes and sum of that standard", true},
    [FT12_IEC101] = {"IEC 60870-5-101",
                     "its frames have the delimiters, control byte and sum of that standard, which -102 and -103 share",
                     true},
};

// The last `length` bytes, or none if there have been fewer.
static Bytes latest(const Shapes *shapes, size_t length) {
    length = length <= shapes->held ? length : 0;
    return (Bytes){shapes->recent + shapes->held - length, length};
}

static void count(Shapes *shapes, ShapeKind kind, size_t length) {
    shapes->frames[kind]++;
    shapes->covered[kind] += length;
}

// The frame that ends with this byte, or no bytes.
static Bytes just_closed(const Shapes *shapes, OpenFrame frame) {
    return latest(shapes, frame.end == shapes->seen ? (size_t)(frame.end - frame.start) : 0);
}

static void open_frame(const Shapes *shapes, OpenFrame *frame, Bytes header, size_t rest) {
    if (frame->end < shapes->seen)
        *frame = (OpenFrame){shapes->seen - header.length, shapes->seen + rest};
}

// It ends in the sum of its bytes from `first` on, and the stop byte.
static bool is_sealed(Bytes frame, size_t first) {
    if (frame.length < first + 2 || frame.data[frame.length - 1] != STOP)
        return false;
    unsigned sum = 0;
    for (size_t i = first; i < frame.length - 2; i++)
        sum += frame.data[i];
    return (sum & 0xFF) == frame.data[frame.length - 2];
}

static unsigned crc_add(unsigned crc, uint8_t byte, unsigned polynomial) {
    crc ^= byte;
    for (int bit = 0; bit < 8; bit++)
        crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
    return crc;
}

// A header that checks by chance may announce two kilobytes, so data counts only by its own CRC.
static void follow_mstp_data(Shapes *shapes, uint8_t byte) {
    enum { POLYNOMIAL = 0x8408, REMAINDER = 0xF0B8 };
    if (!shapes->mstp_left)
        return;
    shapes->mstp_crc = crc_add(shapes->mstp_crc, byte, POLYNOMIAL);
    if (!--shapes->mstp_left && shapes->mstp_crc == REMAINDER)
        shapes->covered[SHAPE_MSTP] += shapes->mstp_length;
}

// 55 FF, type, destination, source, length (2), CRC-8.
static void find_mstp(Shapes *shapes) {
    enum { POLYNOMIAL = 0x81, REMAINDER = 0x55, LONGEST_DATA = 2032 };
    Bytes header = latest(shapes, 8);
    if (bytes_word(header, 0) != 0x55FF)
        return;
    unsigned crc = 0xFF;
    for (size_t i = 2; i < header.length; i++)
        crc = crc_add(crc, header.data[i], POLYNOMIAL);
    size_t data = (size_t)bytes_word(header, 5);
    if (crc != REMAINDER || data > LONGEST_DATA)
        return;
    count(shapes, SHAPE_MSTP, header.length);
    shapes->mstp_length = shapes->mstp_left = data ? data + 2 : 0;
    shapes->mstp_crc = 0xFFFF;
}

// 68, address (6), 68, control, length, data, sum, 16.
static void find_dlt645(Shapes *shapes) {
    Bytes header = latest(shapes, 10), frame = just_closed(shapes, shapes->meter);
    if (is_sealed(frame, 0))
        count(shapes, SHAPE_DLT645, frame.length);
    if (bytes_at(header, 0) == START_VARIABLE && header.data[7] == START_VARIABLE && header.data[6] != STOP)
        open_frame(shapes, &shapes->meter, header, header.data[9] + 2U);
}

// $ or !, five letters or P and a maker's code, fields, *, and the XOR in hex digits.
static void find_nmea(Shapes *shapes, uint8_t byte) {
    enum { SHORTEST = 9 };
    if (byte == '$' || byte == '!')
        shapes->sentence = (OpenFrame){shapes->seen - 1, 0};
    else if (byte == '*' && shapes->seen - shapes->sentence.start < SHAPE_MEMORY - 2)
        shapes->sentence.end = shapes->seen + 2;
    Bytes sentence = just_closed(shapes, shapes->sentence);
    if (sentence.length < SHORTEST || (sentence.data[0] != '$' && sentence.data[0] != '!'))
        return;
    int check = 0;
    for (size_t i = 1; i < sentence.length - 3; i++)
        check ^= sentence.data[i];
    if (check == bytes_hex_pair(sentence, sentence.length - 2) && (sentence.data[1] == 'P' || sentence.data[6] == ','))
        count(shapes, SHAPE_NMEA, sentence.length);
}

// Each of these takes what the sum covers.
static bool suits_profibus(Bytes body, bool fixed) {
    enum { REQUEST = 0x40, REQUESTS = 0xF2F9, RESPONSES = 0x370F, EVERYBODY = 0x7F };
    if (body.length < (fixed ? 3 : 4))
        return false;
    unsigned to = body.data[0] & 0x7FU, from = body.data[1] & 0x7FU, control = body.data[2];
    return to != from && from != EVERYBODY && control < 0x80 &&
           (control & REQUEST ? REQUESTS : RESPONSES) >> (control & 0xF) & 1;
}

static bool suits_mbus(Bytes body, bool fixed) {
    // Bits 4 and 5 of the control byte count frames, or ask for attention.
    int control = body.data[0] & 0xCF, contents = bytes_at(body, 2);
    if (fixed)
        return body.length == 2 && (control == 0x40 || control == 0x4A || control == 0x4B);
    if (control == 0x08)
        return contents >= 0x70 && contents <= 0x7B;
    return control == 0x43 && ((contents >= 0x50 && contents <= 0x5F) || (contents >= 0xB8 && contents <= 0xBF));
}

static bool suits_iec101(Bytes body, bool fixed) {
    // A bit for each function of the control byte, by [sent by the primary station][in a frame without data].
    static const unsigned FUNCTIONS[2][2] = {{0x0100, 0xCA03}, {0x0018, 0x0F87}};
    unsigned control = body.data[0];
    return (fixed || (body.length >= 6 && !suits_mbus(body, false))) &&
           FUNCTIONS[control >> 6 & 1][fixed] >> (control & 0xF) & 1;
}

static void count_ft12(Shapes *shapes, Bytes frame, size_t first) {
    if (!is_sealed(frame, first))
        return;
    Bytes body = bytes_slice(frame, first, frame.length - first - 2);
    bool fixed = frame.data[0] == START_FIXED, only_profibus = frame.data[0] == START_EIGHT_BYTES;
    // A token has no check of its own. Up to two may stand before a telegram.
    size_t length = frame.length;
    while (length < frame.length + 6 && bytes_at(latest(shapes, length + 3), 0) == TOKEN) {
        length += 3;
        only_profibus = true;
    }
    count(shapes, SHAPE_FT12, length);
    shapes->suits[FT12_PROFIBUS] += suits_profibus(body, fixed);
    shapes->suits[FT12_MBUS] += !only_profibus && suits_mbus(body, fixed);
    shapes->suits[FT12_IEC101] += !only_profibus && suits_iec101(body, fixed);
}

// 10, two or three bytes; or A2, eleven bytes; or 68, length, length, 68, that many bytes. Then the sum, and 16.
static void find_ft12(Shapes *shapes, uint8_t byte) {
    static const struct {
        int start;
        size_t length;
    } FIXED[] = {{START_FIXED, 5}, {START_FIXED, 6}, {START_EIGHT_BYTES, 14}};
    for (size_t i = 0; byte == STOP && i < COUNT(FIXED); i++)
        if (bytes_at(latest(shapes, FIXED[i].length), 0) == FIXED[i].start)
            count_ft12(shapes, latest(shapes, FIXED[i].length), 1);
    count_ft12(shapes, just_closed(shapes, shapes->telegram), 4);
    Bytes header = latest(shapes, 4);
    if (byte == START_VARIABLE && bytes_at(header, 0) == byte && header.data[1] == header.data[2] && header.data[1])
        open_frame(shapes, &shapes->telegram, header, header.data[1] + 2U);
}

// A slower line is full of breaks too, but has no run of sound characters after them.
static void find_dmx(Shapes *shapes, uint8_t byte, unsigned errors) {
    bool broken = errors & (UART_BREAK | UART_FRAMING);
    if (broken || shapes->dmx_length == 0 || (shapes->dmx_length == 1 && byte != 0) ||
        shapes->dmx_length == 2 + DMX_MOST_SLOTS) {
        shapes->dmx_length = broken && byte == 0;
        return;
    }
    if (++shapes->dmx_length == 2 + DMX_FEWEST_SLOTS)
        count(shapes, SHAPE_DMX, shapes->dmx_length);
    else if (shapes->dmx_length > 2 + DMX_FEWEST_SLOTS)
        shapes->covered[SHAPE_DMX]++;
}

void shapes_add(Shapes *shapes, const Frame *frame) {
    bool dmx_rate = frame->line.baud >= DMX_BAUD / 100 * 97 && frame->line.baud <= DMX_BAUD / 100 * 103;
    for (size_t i = 0; i < frame->bytes.length; i++) {
        uint8_t byte = frame->bytes.data[i];
        if (shapes->held == sizeof shapes->recent) {
            memcpy(shapes->recent, shapes->recent + SHAPE_MEMORY, SHAPE_MEMORY);
            shapes->held = SHAPE_MEMORY;
        }
        shapes->recent[shapes->held++] = byte;
        shapes->seen++;
        follow_mstp_data(shapes, byte);
        find_mstp(shapes);
        find_dlt645(shapes);
        find_nmea(shapes, byte);
        find_ft12(shapes, byte);
        if (dmx_rate)
            find_dmx(shapes, byte, frame->errors ? frame->errors[i] : 0);
    }
}

// The one protocol that nine in ten of the frames suit.
static Recognized recognize_ft12(const Shapes *shapes) {
    Recognized found = KNOWN[SHAPE_FT12];
    for (size_t user = 0; user < FT12_USERS; user++) {
        if (shapes->suits[user] * 10 < shapes->frames[SHAPE_FT12] * 9)
            continue;
        if (found.name)
            return KNOWN[SHAPE_FT12];
        found = FT12_KNOWN[user];
    }
    return found;
}

Recognized shapes_recognize(const Shapes *shapes) {
    size_t best = 0;
    for (size_t kind = 1; kind < SHAPES; kind++)
        if (shapes->covered[kind] > shapes->covered[best])
            best = kind;
    // Chance makes a short frame once in 2^24 bytes, and never a third of the traffic.
    if (!shapes->frames[best] || shapes->covered[best] * 3 < shapes->seen)
        return (Recognized){0};
    return best == SHAPE_FT12 ? recognize_ft12(shapes) : KNOWN[best];
}
