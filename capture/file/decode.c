// Takes a packet of either version apart, and checks all that it claims.
#include "capture/file/items.h"
#include "capture/file/layout.h"
#include "capture/file/packet.h"

#define LONGEST_INTERVAL (2 * TIME_LIMIT + 2 * LATE_LIMIT)

static bool field_goes_on(const Items *items) {
    return has_more(items) && !(items->is_text && items->reader.bytes.data[items->reader.position] == '|');
}

static Interval read_interval(Items *items) {
    Interval interval;
    interval.best = take_unsigned(items, LONGEST_INTERVAL);
    interval.least = take_unsigned(items, LONGEST_INTERVAL);
    if (items->is_text && interval.least)
        interval.least = within(items, interval.best - interval.least + 1, 0, LONGEST_INTERVAL);
    interval.most = take_from(items, interval.best, 0, LONGEST_INTERVAL);
    return interval;
}

static Range read_range(Items *items) {
    int64_t table = take_unsigned(items, TABLES);
    if (!table)
        return (Range){0};
    Range range = {(Table)(table - 1), (int32_t)take_unsigned(items, 2 * (int64_t)UNLISTED_NUMBERS), 0, true};
    range.count = (int32_t)take_unsigned(items, UINT16_MAX);
    return range;
}

static const Protocol *protocol_with(Protocols protocols, int64_t code) {
    for (size_t i = 0; i < protocols.count; i++)
        if (protocols.items[i]->code == code)
            return protocols.items[i];
    return NULL;
}

static void read_record(Items *items, Protocols protocols, Unpacked *out) {
    Frame *frame = &out->frame;
    out->stored.n = (uint64_t)take_unsigned(items, RECORD_LIMIT);
    out->stored.t = take_signed(items, -TIME_LIMIT, TIME_LIMIT);
    frame->kind = (FrameKind)take_unsigned(items, FRAME_EVENT);
    frame->role = (Role)take_unsigned(items, ROLE_RESPONSE);
    frame->protocol = protocol_with(protocols, take_unsigned(items, INT64_MAX));
    frame->station = (int)take_signed(items, NO_STATION, STATIONS - 1);
    frame->expected_length = (size_t)take_unsigned(items, UINT16_MAX);
    frame->stream = (uint32_t)take_unsigned(items, UINT32_MAX);
    frame->events = (unsigned)take_unsigned(items, UINT16_MAX);
    out->stored.redacted = take_unsigned(items, INT64_MAX) & RECORD_REDACTED;
}

static void read_line(Items *items, Line *line) {
    line->baud = (uint32_t)take_unsigned(items, MAX_BAUD);
    line->data_bits = (uint8_t)take_unsigned(items, INT8_MAX);
    line->parity = (char)take_unsigned(items, INT8_MAX);
    line->stop_bits = (uint8_t)take_unsigned(items, INT8_MAX);
}

static void read_observer(Items *items, Observer *observer) {
    observer->vantage = (uint8_t)take_unsigned(items, VANTAGE_USB);
    observer->marks = (uint8_t)take_unsigned(items, MARKS_BYTE);
    observer->line_guessed = take_unsigned(items, INT64_MAX) & 1;
    take_text(items, false, observer->driver, sizeof observer->driver);
}

static void read_pieces(Items *items, PacketParts *parts, Unpacked *out) {
    Piece last = {.time = out->stored.t};
    uint64_t step = 0; // unsigned, since the change from one step to the next may wrap
    size_t count = 0;
    for (; field_goes_on(items) && count < MAX_FRAME; count++) {
        last.length = (size_t)take_from(items, 1, 0, MAX_FRAME);
        step = (items->is_text ? step : 0) + (uint64_t)take_signed(items, INT64_MIN, INT64_MAX);
        last.time += within(items, (Nanos)step, -TIME_LIMIT - last.time, TIME_LIMIT - last.time);
        last.late = take_from(items, last.late, LATE_UNTIMED, LATE_LIMIT);
        parts->pieces[count] = last;
    }
    out->frame.piece_count = count;
}

static void read_errors(Items *items, PacketParts *parts, Unpacked *out) {
    out->frame.errors = memset(parts->errors, 0, sizeof parts->errors);
    while (field_goes_on(items)) {
        size_t at = (size_t)take_unsigned(items, MAX_FRAME - 1);
        parts->errors[at] = (uint8_t)take_unsigned(items, UINT8_MAX);
    }
}

static RequestForm read_asked(Items *items, Stored *stored) {
    Asked *asked = &stored->asked;
    asked->n = (uint64_t)take_from(items, (int64_t)stored->n, 0, RECORD_LIMIT);
    int64_t flags = take_unsigned(items, INT64_MAX);
    asked->damaged = flags & ASKED_DAMAGED;
    asked->overtaken = flags & ASKED_OVERTAKEN;
    asked->answered = flags & ASKED_ANSWERED;
    asked->head.malformed = flags & ASKED_MALFORMED;
    asked->head.signed_words = flags & ASKED_SIGNED;
    asked->delay = flags & ASKED_AFTER_SILENCE ? stored->silence : read_interval(items);
    asked->head.function = (int)take_unsigned(items, UINT16_MAX);
    asked->head.exception = -1;
    asked->head.read = read_range(items);
    asked->head.write = read_range(items);
    asked->head.number = (int32_t)take_signed(items, -UNLISTED_NUMBERS, UNLISTED_NUMBERS);
    asked->head.echo = (int32_t)take_signed(items, -1, UINT16_MAX);
    return flags & ASKED_AFTER_SILENCE ? REQUEST_AFTER_SILENCE : REQUEST_TIMED;
}

static void read_facts(Items *items, PacketParts *parts, Stored *stored) {
    while (field_goes_on(items) && stored->fact_count < MAX_FACTS) {
        int64_t flags = take_unsigned(items, UINT8_MAX);
        Fact fact = {
            .table = (Table)(flags & FACT_TABLE), .supplied = flags & FACT_SUPPLIED, .half = flags & FACT_HALF};
        fact.address = (int32_t)take_unsigned(items, UINT16_MAX);
        fact.word = (uint16_t)take_unsigned(items, UINT16_MAX);
        if (fact.table < TABLES)
            parts->facts[stored->fact_count++] = fact;
    }
}

static void read_finding(Items *items, PacketParts *parts, Stored *stored) {
    char id[40];
    take_text(items, false, id, sizeof id);
    FindingKind kind = finding_kind(id);
    if (kind == FINDING_KINDS || stored->finding_count == MAX_FINDINGS)
        return;
    Finding *finding = &parts->findings[stored->finding_count++];
    finding->kind = kind;
    take_unsigned(items, INT64_MAX); // the severity, which follows from the id
    finding->station = (int)take_signed(items, NO_STATION, STATIONS - 1);
    finding->sender = (Role)take_unsigned(items, ROLE_RESPONSE);
    finding->subject = (uint32_t)take_unsigned(items, UINT32_MAX);
    finding->measured = take_signed(items, -LONGEST_INTERVAL, LONGEST_INTERVAL);
    finding->limit = take_signed(items, -LONGEST_INTERVAL, LONGEST_INTERVAL);
    take_text(items, false, finding->text, sizeof finding->text);
}

static bool read_field(PacketDecoder *decoder, Items *items, int field, Protocols protocols, Unpacked *out) {
    PacketParts *parts = &decoder->parts;
    Stored *stored = &out->stored;
    switch (field) {
    case FIELD_RECORD:
        read_record(items, protocols, out);
        break;
    case FIELD_LINE:
        read_line(items, &out->frame.line);
        break;
    case FIELD_PIECES:
        read_pieces(items, parts, out);
        break;
    case FIELD_ERRORS:
        read_errors(items, parts, out);
        break;
    case FIELD_SILENCE:
        stored->has_silence = true;
        stored->silence = read_interval(items);
        break;
    case FIELD_ASKED:
        decoder->request = read_asked(items, stored);
        break;
    case FIELD_DEVICE:
        take_text(items, true, parts->device, sizeof parts->device);
        break;
    case FIELD_FACTS:
        read_facts(items, parts, stored);
        break;
    case FIELD_FINDING:
        read_finding(items, parts, stored);
        break;
    case FIELD_NOTE:
        take_text(items, true, parts->note, sizeof parts->note);
        break;
    case FIELD_OBSERVER:
        read_observer(items, &out->frame.observer);
        break;
    case FIELD_TIMEOUT:
        stored->timeout = take_unsigned(items, LATE_LIMIT);
        break;
    default: // a later release may add fields
        break;
    }
    return !items->reader.overrun;
}

__attribute__((noinline, flatten)) static PacketKind read_binary_fields(PacketDecoder *decoder, Reader fields,
                                                                        Protocols protocols, Unpacked *out) {
    if (read_u8(&fields) > 1)
        return PACKET_NEWER;
    for (int field; reader_left(&fields) && (field = read_u8(&fields)) != FIELD_END;) {
        Items items = {{.bytes = read_bytes(&fields, read_u16(&fields))}};
        if (fields.overrun || !read_field(decoder, &items, field, protocols, out))
            return PACKET_DAMAGED;
    }
    if (decoder->shelf.gathered.length)
        shelf_keep_binary(&decoder->shelf, out->stored.device);
    return PACKET_OURS;
}

static int field_with(int letter) {
#pragma GCC unroll 16
    for (int field = 1; field < FIELDS; field++)
        if (FIELD_LETTERS[field] == letter)
            return field;
    return FIELD_END;
}

static bool has_mark(Bytes value, const char *mark) {
    return value.length > strlen(mark) && memcmp(value.data, mark, strlen(mark)) == 0;
}

static inline bool end_field(Items *items) {
    // A later release may add items to a field.
    while (has_more(items) && RARELY(read_u8(&items->reader) != '|'))
        continue;
    return !items->reader.overrun;
}

static bool opens_field(Items *items, int field) {
    bool opens = bytes_at(items->reader.bytes, items->reader.position) == FIELD_LETTERS[field];
    if (USUALLY(opens))
        items->reader.position++;
    return opens;
}

static bool is_of_refrain(int field) {
    return field == FIELD_LINE || field == FIELD_OBSERVER || field == FIELD_TIMEOUT || field == FIELD_ASKED ||
           field == FIELD_DEVICE || field == FIELD_FACTS;
}

__attribute__((noinline, flatten)) static bool read_rest(PacketDecoder *decoder, Bytes text, Protocols protocols,
                                                         Unpacked *out) {
    Items items = {{.bytes = text}, .is_text = true};
    bool is_refrain = true;
    decoder->request = REQUEST_NONE;
    while (has_more(&items)) {
        int field = field_with(read_u8(&items.reader));
        is_refrain &= is_of_refrain(field);
        if (!read_field(decoder, &items, field, protocols, out) || !end_field(&items))
            return false;
    }
    if (is_refrain)
        refrains_keep(&decoder->refrains, text, &out->frame, &out->stored, decoder->request);
    return true;
}

static PacketKind read_text_fields(PacketDecoder *decoder, Bytes text, Protocols protocols, Unpacked *out) {
    while (text.length && !text.data[text.length - 1])
        text.length--;
    if (!has_mark(text, RECORD_MARK "|"))
        return bytes_at(text, strlen(MAGIC)) == '/' ? PACKET_NEWER : PACKET_DAMAGED;
    Items items = {{.bytes = text, .position = strlen(RECORD_MARK "|")}, .is_text = true};
    static const int OPENING[] = {FIELD_SILENCE, FIELD_RECORD, FIELD_PIECES};
#pragma GCC unroll 3
    for (size_t i = 0; i < COUNT(OPENING); i++)
        if (opens_field(&items, OPENING[i]) &&
            !(read_field(decoder, &items, OPENING[i], protocols, out) && end_field(&items)))
            return PACKET_DAMAGED;
    Bytes rest = bytes_slice(text, items.reader.position, SIZE_MAX);
    if (!refrains_recall(&decoder->refrains, rest, &out->frame, &out->stored) &&
        !read_rest(decoder, rest, protocols, out))
        return PACKET_DAMAGED;
    if (decoder->shelf.gathered.length)
        shelf_keep(&decoder->shelf);
    return PACKET_OURS;
}

// Everything downstream relies on these.
static bool is_consistent(const Unpacked *out) {
    const Frame *frame = &out->frame;
    size_t length = 0;
    for (size_t i = 0; i < frame->piece_count; i++)
        length += frame->pieces[i].length;
    bool attributed = frame->protocol && frame->role != ROLE_NONE && frame->station != NO_STATION;
    bool sound = frame->kind == FRAME_NOISE || frame->kind == FRAME_EVENT
                     ? !frame->protocol && frame->role == ROLE_NONE && frame->station == NO_STATION
                     : frame->protocol && (attributed || frame->kind != FRAME_GOOD);
    return sound && out->stored.n && frame->piece_count && length == frame->bytes.length && length <= MAX_FRAME &&
           (length == 0) == (frame->kind == FRAME_EVENT) && line_is_valid(frame->line) &&
           (frame->kind != FRAME_DAMAGED || frame->protocol->diagnose) &&
           (!out->stored.asked.n || (attributed && frame->role == ROLE_RESPONSE));
}

static void reset(PacketParts *parts, Unpacked *out) {
    clear_in_line(out, sizeof *out);
    out->frame.pieces = parts->pieces;
    out->stored.device = parts->device;
    out->stored.facts = parts->facts;
    out->stored.findings = parts->findings;
    out->stored.note = parts->note;
    parts->device[0] = parts->note[0] = '\0';
}

static PacketKind read_tags(PacketDecoder *decoder, Bytes packet, Protocols protocols, Unpacked *out) {
    Reader tags = {.bytes = packet};
    Bytes text = {0}, binary = {0};
    for (uint32_t tag = 1; tag != TAG_END;) {
        if (reader_left(&tags) < sizeof tag)
            return PACKET_DAMAGED;
        uint32_t head = read_u32(&tags), length = head & UINT16_MAX;
        if (reader_left(&tags) < length)
            return PACKET_DAMAGED;
        Bytes value = {packet.data + tags.position, length};
        tags.position += length;
        tag = head >> 16;
        if (tag == TAG_TEXT && has_mark(value, PROFILE_MARK))
            shelf_gather(&decoder->shelf, value);
        else if (tag == TAG_TEXT && has_mark(value, MAGIC))
            text = value;
        else if (tag < TAG_BINARY_RECORD)
            continue;
        else if (tag == TAG_BINARY_RECORD && has_mark(value, MAGIC))
            binary = value;
        else if (tag == TAG_BINARY_PROFILE)
            put_bytes(&decoder->shelf.gathered, value.data, value.length);
    }
    out->frame.bytes = (Bytes){packet.data + tags.position, reader_left(&tags)};
    if (text.length)
        return read_text_fields(decoder, text, protocols, out);
    if (binary.length)
        return read_binary_fields(decoder, (Reader){.bytes = binary, .position = strlen(MAGIC)}, protocols, out);
    return PACKET_FOREIGN;
}

// Inlined throughout, the readers stay in registers: this is the hottest code in reading a capture.
__attribute__((flatten)) PacketKind packet_decode(PacketDecoder *decoder, Bytes packet, Nanos time, Protocols protocols,
                                                  Unpacked *out) {
    reset(&decoder->parts, out);
    PacketKind kind = read_tags(decoder, packet, protocols, out);
    decoder->shelf.gathered.length = 0;
    if (kind != PACKET_OURS)
        return kind;
    if (!is_consistent(out))
        return PACKET_DAMAGED;
    Stored *stored = &out->stored;
    stored->asked.head.station = stored->asked.n ? out->frame.station : 0;
    // Without a date the packet's time is t, though another tool may have rounded it.
    stored->origin = time && time - stored->t >= SECOND ? MIN(time - stored->t, TIME_LIMIT) : 0;
    if (decoder->shelf.count)
        shelf_lend(&decoder->shelf, out->frame.station, stored);
    return PACKET_OURS;
}

void packet_decoder_free(PacketDecoder *decoder) {
    refrains_free(&decoder->refrains);
    shelf_free(&decoder->shelf);
}
