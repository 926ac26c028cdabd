#include "capture/file/items.h"

#include "core/text.h"

static const char HEX_DIGITS[] = "0123456789ABCDEF";

static bool stands_for_itself(uint8_t byte, uint8_t end) {
    return (byte >= ' ' || byte == '\n') && byte <= '~' && byte != '%' && byte != '|' && byte != end;
}

void put_escaped(Buffer *out, Bytes text, char end) {
    size_t run = 0;
    for (size_t i = 0; i < text.length; i++) {
        uint8_t byte = text.data[i];
        if (stands_for_itself(byte, (uint8_t)end))
            continue;
        put_bytes(out, text.data + run, i - run);
        put_bytes(out, (char[]){'%', HEX_DIGITS[byte >> 4], HEX_DIGITS[byte & 15]}, 3);
        run = i + 1;
    }
    if (run < text.length)
        put_bytes(out, text.data + run, text.length - run);
    put_char(out, end);
}

void put_text_item(Buffer *out, const char *text) {
    put_escaped(out, text_bytes(text), ',');
}

static int digit_at(Bytes text, size_t at) {
    int byte = bytes_at(text, at);
    const char *digit = byte > 0 ? strchr(HEX_DIGITS, byte) : NULL;
    return digit ? (int)(digit - HEX_DIGITS) : -1;
}

size_t unescape(Bytes text, char *to, size_t room) {
    size_t length = 0;
    for (size_t at = 0; at < text.length && length < room; at++) {
        int byte = text.data[at];
        if (byte == '%' && digit_at(text, at + 1) >= 0 && digit_at(text, at + 2) >= 0) {
            byte = digit_at(text, at + 1) * 16 + digit_at(text, at + 2);
            at += 2;
        }
        to[length++] = (char)byte;
    }
    return length;
}

// Up to its comma, which is passed, or to the end of its field. Gives the length.
static size_t read_word(Reader *reader, char *to, size_t room) {
    Bytes rest = bytes_slice(reader->bytes, reader->position, SIZE_MAX);
    // What lies between the comma and the bar needs no second look, and a device's id has nothing else.
    size_t plain = 0;
    for (size_t most = MIN(room, rest.length); plain < most && rest.data[plain] > ',' && rest.data[plain] < '|';
         plain++)
        to[plain] = (char)rest.data[plain];
    size_t end = plain;
    while (end < rest.length && rest.data[end] != ',' && rest.data[end] != '|')
        end++;
    reader->position += end + (bytes_at(rest, end) == ',');
    return plain + unescape((Bytes){rest.data + plain, end - plain}, to + plain, room - plain);
}

void take_text(Items *items, bool is_alone, char *to, size_t size) {
    Reader *reader = &items->reader;
    if (items->is_text) {
        to[read_word(reader, to, size - 1)] = '\0';
        return;
    }
    Bytes text = read_bytes(reader, is_alone ? reader_left(reader) : (size_t)take_unsigned(items, UINT16_MAX));
    size_t length = MIN(text.length, size - 1);
    if (length)
        memcpy(to, text.data, length);
    to[length] = '\0';
}
