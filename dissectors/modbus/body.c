#include "dissectors/modbus/body.h"

#include <stdarg.h>
#include <stdio.h>

#include "dissectors/modbus/shape.h"

static const char *const OPERATIONS[] = {
    [1] = "read coils",        [2] = "read inputs",      [3] = "read holding",    [4] = "read input",
    [5] = "write coil",        [6] = "write holding",    [7] = "read status",     [8] = "diagnostics",
    [11] = "read event count", [12] = "read event log",  [15] = "write coils",    [16] = "write holding",
    [17] = "report server ID", [20] = "read file",       [21] = "write file",     [22] = "mask write",
    [23] = "read and write",   [24] = "read FIFO queue", [43] = "identify device"};

const char *modbus_exception(int code) {
    static const char *const MEANINGS[] = {[1] = "illegal function",          [2] = "illegal data address",
                                           [3] = "illegal data value",        [4] = "device failure",
                                           [5] = "accepted, still working",   [6] = "device busy",
                                           [7] = "negative acknowledge",      [8] = "memory parity error",
                                           [10] = "gateway path unavailable", [11] = "no answer behind the gateway"};
    return code >= 0 && (size_t)code < COUNT(MEANINGS) ? MEANINGS[code] : NULL;
}

void modbus_blank(uint8_t *frame, size_t length, size_t at) {
    if (at + 2 <= length)
        frame[at] = frame[at + 1] = 0;
}

PRINTF(2, 3) static void add_detail(Message *message, const char *pattern, ...) {
    size_t used = strlen(message->detail);
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(message->detail + used, sizeof message->detail - used, pattern, arguments);
    va_end(arguments);
}

static void add_bytes(Message *message, Bytes bytes) {
    enum { SHOWN = 32 };
    for (size_t i = 0; i < MIN(bytes.length, SHOWN); i++)
        add_detail(message, *message->detail ? " %02X" : "%02X", bytes.data[i]);
    if (bytes.length > SHOWN)
        add_detail(message, " ... (%zu bytes)", bytes.length);
}

static void add_quoted(Message *message, Bytes text) {
    add_detail(message, *message->detail ? " \"" : "\"");
    for (size_t i = 0; i < MIN(text.length, sizeof message->detail); i++)
        add_detail(message, text.data[i] >= ' ' && text.data[i] <= '~' ? "%c" : "\\x%02X", text.data[i]);
    add_detail(message, "\"");
}

static Range read_range(Reader *reader, Table table) {
    Range range = {table, read_u16(reader), 0, true};
    range.count = read_u16(reader);
    range.present = !reader->overrun;
    return range;
}

static inline void take_words(Reader *reader, size_t size, bool bits, Message *message) {
    Heading *head = &message->head;
    head->holds_data = true;
    head->holds_bits = bits;
    head->data_at = reader->position;
    head->word_size = bits ? 1 : 2;
    Bytes data = read_bytes(reader, size);
    head->malformed |= !bits && size % 2;
    message->word_count = MIN(bits ? 8 * data.length : data.length / 2, MAX_WORDS);
    for (size_t i = 0, count = message->word_count; i < count; i++)
        message->words[i] = (uint16_t)(bits ? bytes_at(data, i / 8) >> (i % 8) & 1 : bytes_word(data, 2 * i));
}

static void take_written(Reader *reader, Table table, Message *message) {
    Heading *head = &message->head;
    head->write = read_range(reader, table);
    size_t size = read_u8(reader), count = (size_t)head->write.count;
    if (reader_left(reader) && reader_left(reader) != size) {
        head->dialect = DIALECT_WRONG_COUNT;
        head->malformed = true;
    }
    take_words(reader, head->dialect ? reader_left(reader) : size, table == TABLE_COIL, message);
    head->malformed |= size != (table == TABLE_COIL ? (count + 7) / 8 : 2 * count);
    message->word_count = MIN(message->word_count, count);
}

static void take_single_write(Reader *reader, Role role, Message *message) {
    Heading *head = &message->head;
    bool coil = head->function == 5;
    head->write = (Range){coil ? TABLE_COIL : TABLE_HOLDING, read_u16(reader), 1, true};
    head->data_at = reader->position;
    head->word_size = 2;
    head->echo = read_u16(reader);
    head->write.present = !reader->overrun;
    head->holds_bits = coil;
    head->holds_data = role == ROLE_REQUEST && !reader->overrun;
    // A coil takes FF00 or 0000; any other word is kept as it is, and is then out of range.
    message->words[0] = (uint16_t)(coil && head->echo == 0xFF00 ? 1 : head->echo);
    message->word_count = head->holds_data;
    head->malformed |= coil && head->echo != 0xFF00 && head->echo != 0;
}

static void take_diagnostics(Reader *reader, Message *message) {
    static const char *const NAMES[] = {[0] = "echo",
                                        [1] = "restart communications",
                                        [2] = "diagnostic register",
                                        [3] = "change delimiter",
                                        [4] = "listen only",
                                        [10] = "clear counters",
                                        [11] = "bus message count",
                                        [12] = "bus error count",
                                        [13] = "exception count",
                                        [14] = "server message count",
                                        [15] = "no-response count",
                                        [16] = "NAK count",
                                        [17] = "busy count",
                                        [18] = "overrun count",
                                        [20] = "clear overrun count"};
    unsigned code = read_u16(reader);
    Bytes data = read_bytes(reader, reader_left(reader));
    if (code < COUNT(NAMES) && NAMES[code])
        add_detail(message, "%s:", NAMES[code]);
    else
        add_detail(message, "code 0x%04X:", code);
    add_bytes(message, data);
    if (code == 0)
        message->head.echo = bytes_word(data, 0);
    message->head.diagnostic = (int32_t)code;
    message->head.expects_silence |= code == MODBUS_LISTEN_ONLY;
}

static void take_file_records(Reader *reader, bool with_data, Message *message) {
    read_u8(reader);
    while (reader_left(reader) && !reader->overrun) {
        read_u8(reader);
        unsigned file = read_u16(reader);
        unsigned record = read_u16(reader);
        size_t words = read_u16(reader);
        add_detail(message, "%sfile %u record %u, %zu word%s", *message->detail ? "; " : "", file, record, words,
                   plural(words));
        if (with_data)
            add_bytes(message, read_bytes(reader, 2 * words));
    }
}

static void take_identification(Reader *reader, Role role, Message *message) {
    if (read_u8(reader) != 14) {
        message->operation = "encapsulated";
        add_bytes(message, bytes_slice(reader->bytes, 2, SIZE_MAX));
        read_bytes(reader, reader_left(reader));
        return;
    }
    unsigned category = read_u8(reader);
    if (role == ROLE_REQUEST) {
        add_detail(message, "category %u from object %u", category, read_u8(reader));
        return;
    }
    read_bytes(reader, 3);
    for (int objects = read_u8(reader); objects > 0 && !reader->overrun; objects--) {
        read_u8(reader);
        add_quoted(message, read_bytes(reader, read_u8(reader)));
    }
}

static void take_rest(Reader *reader, Message *message) {
    add_bytes(message, read_bytes(reader, reader_left(reader)));
}

static void take_request(Reader *reader, Message *message) {
    static const Table READS[] = {[1] = TABLE_COIL, TABLE_DISCRETE, TABLE_HOLDING, TABLE_INPUT};
    Heading *head = &message->head;
    switch (head->function) {
    case 1:
    case 2:
    case 3:
    case 4:
        head->read = read_range(reader, READS[head->function]);
        break;
    case 7:
    case 11:
    case 12:
    case 17:
        break;
    case 15:
    case 16:
        take_written(reader, head->function == 15 ? TABLE_COIL : TABLE_HOLDING, message);
        break;
    case 20:
        take_file_records(reader, false, message);
        break;
    case 23:
        head->read = read_range(reader, TABLE_HOLDING);
        take_written(reader, TABLE_HOLDING, message);
        break;
    case 24:
        add_detail(message, "at %u", read_u16(reader));
        break;
    default:
        take_rest(reader, message);
    }
}

static void take_event_count(Reader *reader, Message *message) {
    bool busy = read_u16(reader);
    add_detail(message, "%s, %u events", busy ? "busy" : "idle", read_u16(reader));
}

// The standard has one byte of count before the data. The frame's checksum has shown where the data really ends.
static void take_read_data(Reader *reader, Message *message) {
    Heading *head = &message->head;
    bool bits = head->function <= 2;
    size_t left = reader_left(reader);
    if (left > 2 && (size_t)bytes_word(reader->bytes, 2) == left - 2 && !reader->bytes.data[2])
        head->dialect = DIALECT_WIDE_COUNT;
    else if (left > 1 && reader->bytes.data[2] != left - 1)
        head->dialect = bits || left % 2 ? DIALECT_WRONG_COUNT : DIALECT_NO_COUNT;
    head->malformed = head->dialect;
    size_t size = head->dialect == DIALECT_NO_COUNT     ? left
                  : head->dialect == DIALECT_WIDE_COUNT ? read_u16(reader)
                                                        : read_u8(reader);
    take_words(reader, head->dialect ? reader_left(reader) : size, bits, message);
}

static void take_server_id(Reader *reader, Message *message) {
    if (read_u8(reader) != reader_left(reader)) {
        message->head.dialect = DIALECT_WRONG_COUNT;
        message->head.malformed = true;
    }
    add_quoted(message, read_bytes(reader, reader_left(reader)));
}

static void take_response(Reader *reader, Message *message) {
    Heading *head = &message->head;
    switch (head->function) {
    case 1:
    case 2:
    case 3:
    case 4:
    case 23:
        take_read_data(reader, message);
        break;
    case 7:
        add_detail(message, "0x%02X", read_u8(reader));
        break;
    case 11:
        take_event_count(reader, message);
        break;
    case 12:
        read_u8(reader);
        take_event_count(reader, message);
        add_detail(message, ", %u messages:", read_u16(reader));
        take_rest(reader, message);
        break;
    case 15:
    case 16:
        head->write = read_range(reader, head->function == 15 ? TABLE_COIL : TABLE_HOLDING);
        break;
    case 17:
        take_server_id(reader, message);
        break;
    case 20:
        read_u8(reader);
        take_rest(reader, message);
        break;
    case 24:
        read_u16(reader);
        add_detail(message, "%u entries:", read_u16(reader));
        take_rest(reader, message);
        break;
    default:
        take_rest(reader, message);
    }
}

static void take_mask_write(Reader *reader, Message *message) {
    message->head.write = (Range){TABLE_HOLDING, read_u16(reader), 1, true};
    unsigned and_mask = read_u16(reader);
    unsigned or_mask = read_u16(reader);
    add_detail(message, "AND 0x%04X OR 0x%04X", and_mask, or_mask);
    message->head.echo = (int32_t)and_mask;
    message->head.or_mask = (int32_t)or_mask;
    message->head.has_mask = true;
}

APART static void take_any(Bytes body, Role role, Message *message) {
    Heading *head = &message->head;
    Reader reader = {.bytes = body};
    head->station = read_u8(&reader);
    head->function = read_u8(&reader);
    head->expects_silence = head->station == 0 && role == ROLE_REQUEST;
    int refused = head->function - MODBUS_EXCEPTION;
    if (role == ROLE_RESPONSE && refused > 0 && (modbus_is_refusal(body) || modbus_is_known(refused))) {
        head->function = refused;
        head->exception = read_u8(&reader);
    } else if (head->function >= MODBUS_EXCEPTION) {
        // Nothing says that such a frame is answered.
        head->expects_silence = role == ROLE_REQUEST;
        head->dialect = DIALECT_HIGH_FUNCTION;
        take_rest(&reader, message);
    } else if (head->function == 5 || head->function == 6) {
        take_single_write(&reader, role, message);
    } else if (head->function == 8) {
        take_diagnostics(&reader, message);
    } else if (head->function == 21) {
        take_file_records(&reader, true, message);
    } else if (head->function == 22) {
        take_mask_write(&reader, message);
    } else if (head->function == 43) {
        take_identification(&reader, role, message);
    } else if (role == ROLE_REQUEST) {
        take_request(&reader, message);
    } else {
        take_response(&reader, message);
    }
    if (!message->operation && modbus_is_known(head->function))
        message->operation = OPERATIONS[head->function];
    if (!modbus_is_known(head->function)) {
        Bytes data = bytes_slice(body, 2, sizeof message->data);
        message->data_size = data.length;
        memcpy(message->data, data.data, data.length);
    }
    if (role == ROLE_RESPONSE && head->station == 0 && !head->dialect)
        head->dialect = DIALECT_STATION_0;
    head->malformed |= reader.overrun || reader_left(&reader);
}

// A read of registers, or its reply, just as the standard has them: most of any bus's traffic.
static bool take_plain_read(Bytes body, Role role, Message *message) {
    enum { REQUEST_LENGTH = 6, DATA_AT = 3 };
    Heading *head = &message->head;
    int function = bytes_at(body, 1);
    if (body.length <= DATA_AT || !body.data[0] || (function != 3 && function != 4))
        return false;
    size_t size = body.length - DATA_AT;
    if (role == ROLE_REQUEST ? body.length != REQUEST_LENGTH : body.data[2] != size || size % 2)
        return false;
    head->station = body.data[0];
    head->function = function;
    message->operation = OPERATIONS[function];
    if (role == ROLE_REQUEST) {
        head->read =
            (Range){function == 3 ? TABLE_HOLDING : TABLE_INPUT, bytes_word(body, 2), bytes_word(body, 4), true};
        return true;
    }
    take_words(&(Reader){.bytes = body, .position = DATA_AT}, size, false, message);
    return true;
}

void modbus_dissect(Bytes body, Role role, Message *message) {
    if (!take_plain_read(body, role, message))
        take_any(body, role, message);
}
