#include "dissectors/decoder.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/hash.h"
#include "dissectors/modbus/body.h"
#include "dissectors/pairing.h"
#include "dissectors/profile/values.h"
#include "dissectors/profile/vendor_fields.h"

// A manual's register numbers run to 9999 in each table.
enum { NUMBERS_PER_TABLE = 9999 };

struct Decoder {
    Stations stations;
    Pairing pairing;
    Values values;
    Message message;
    bool silenced[STATIONS]; // told to listen only
    Nanos timeout;
    uint64_t n, skipped;
    Nanos t;
    bool has_end;
    Instant end; // of the last record
    char missing[DEVICE_ID_SIZE];
    Problem warning;
    bool has_warning;
};

Decoder *decoder_new(Catalog *catalog, const Assignment *assignments, size_t count, Nanos timeout) {
    Decoder *decoder = allocate(1, sizeof *decoder);
    decoder->stations.catalog = catalog;
    decoder->stations.assignments = assignments;
    decoder->stations.assignment_count = count;
    decoder->timeout = timeout;
    return decoder;
}

void decoder_free(Decoder *decoder) {
    if (!decoder)
        return;
    values_free(&decoder->values);
    stations_free(&decoder->stations);
    free(decoder);
}

void decoder_set_timeout(Decoder *decoder, Nanos timeout) {
    decoder->timeout = timeout;
}

void decoder_skip(Decoder *decoder, uint64_t missing) {
    decoder->skipped += missing;
}

void decoder_prepare(Decoder *decoder) {
    stations_gather_proofs(&decoder->stations);
}

const Stations *decoder_stations(const Decoder *decoder) {
    return &decoder->stations;
}

const char *decoder_take_warning(Decoder *decoder) {
    const char *warning = RARELY(decoder->has_warning) ? decoder->warning.text : NULL;
    decoder->has_warning = false;
    return warning;
}

static void place_in_time(Decoder *decoder, const Stored *stored, Record *record) {
    const Frame *frame = record->frame;
    record->char_time = frame_char_time(frame);
    record->start = frame_start(frame);
    record->end = frame_end(frame);
    if (stored) {
        record->n = stored->n;
        record->t = stored->t;
        record->has_silence = stored->has_silence;
        record->silence = stored->silence;
        record->after_cut = stored->n != decoder->n + 1;
        record->note = *stored->note ? stored->note : NULL;
        record->redacted = stored->redacted;
    } else {
        record->n = decoder->n + 1 + decoder->skipped;
        record->after_cut = decoder->skipped;
        record->t = decoder->n ? MAX(record->start.latest, decoder->t) : record->start.latest;
        record->has_silence = decoder->has_end && frame_is_timed(frame) && frame->bytes.length && !record->after_cut &&
                              !(frame->events & ~(unsigned)(EVENT_CUT | EVENT_OWN_ECHO | EVENT_RTS_EARLY));
        if (record->has_silence)
            record->silence = interval_between(decoder->end, record->start);
    }
    decoder->n = record->n;
    decoder->skipped = 0;
    decoder->t = record->t;
    if (RARELY(frame->events & EVENT_SERVER_TEXT))
        return;
    decoder->has_end = frame_is_timed(frame) && frame->bytes.length;
    decoder->end = record->end;
}

static bool has_stored_device(const Station *station, const Stored *stored) {
    return station->device && strcmp(station->device->id, stored->device) == 0;
}

SELDOM static void adopt_device(Decoder *decoder, const Stored *stored, Station *station) {
    Problem problem;
    const Device *device =
        catalog_adopt(decoder->stations.catalog, stored->device, stored->sources, stored->source_count, &problem);
    if (device) {
        stations_assign(&decoder->stations, station, device);
        return;
    }
    snprintf(decoder->missing, sizeof decoder->missing, "%s", stored->device);
    problem_set(&decoder->warning, "the capture's values stay raw: %s", problem.text);
    decoder->has_warning = true;
}

APART static void restore_device(Decoder *decoder, const Stored *stored, Station *station) {
    // A broadcast's profile follows from the other stations', and a file that was cut down lacks some of them.
    if (station->slot == 0 && !*stored->device && !decoder->stations.assignment_count)
        stations_assign(&decoder->stations, station, NULL);
    if (*stored->device && (stored->source_count || !has_stored_device(station, stored)) &&
        strcmp(stored->device, decoder->missing) != 0)
        adopt_device(decoder, stored, station);
}

// A packet carries what its values depended on, so it reads the same with the packets before it gone.
static void restore_facts(Decoder *decoder, const Stored *stored, Station *station) {
    if (!has_stored_device(station, stored))
        return;
    Memory *memory = &decoder->stations.memory;
    for (size_t i = 0; i < stored->fact_count; i++) {
        Fact fact = stored->facts[i];
        if (fact.half)
            station->half = (HalfWrite){.present = true, .address = fact.address, .word = fact.word};
        else if (!fact.supplied || !station->assignment || !memory_get(memory, station->slot, fact.table, fact.address))
            memory_put(memory, station->slot, fact);
    }
}

static inline Station *meet(Decoder *decoder, const Frame *frame, const Stored *stored) {
    if (RARELY(!frame->protocol || frame->station == NO_STATION))
        return NULL;
    Station *station = stations_meet(&decoder->stations, frame);
    if (stored && !station->assignment)
        restore_device(decoder, stored, station);
    if (stored && stored->fact_count)
        restore_facts(decoder, stored, station);
    return station;
}

void decoder_recall(Decoder *decoder, const Frame *frame, const Stored *stored) {
    meet(decoder, frame, stored);
}

APART static void number_to_address(const Device *device, Heading *head, Range *range) {
    for (int table = 0; range->present && table < TABLES; table++) {
        int32_t base = device->base[table];
        if (base >= 0 && !table_has_bits((Table)table) && range->address >= base &&
            range->address < base + NUMBERS_PER_TABLE) {
            range->table = (Table)table;
            range->address -= base;
            head->number = base;
            return;
        }
    }
    // A number outside every table must not be mistaken for an address in one.
    if (range->present) {
        head->number = -UNLISTED_NUMBERS;
        range->address += UNLISTED_NUMBERS;
    }
}

// A station that listens only does not answer the restart that ends it.
SELDOM static void follow_silencing(Decoder *decoder, int station, Heading *request) {
    bool silences = request->diagnostic == MODBUS_LISTEN_ONLY;
    if (!silences && request->diagnostic != MODBUS_RESTART)
        return;
    request->expects_silence |= decoder->silenced[station];
    if (station)
        decoder->silenced[station] = silences;
    else
        memset(decoder->silenced, silences, sizeof decoder->silenced);
}

SELDOM static void read_vendor_function(const Device *device, Role role, Message *message) {
    Heading *head = &message->head;
    const VendorFunction *declared = device_vendor_function(device, head->function);
    if (!declared)
        return;
    message->operation = declared->name;
    if (head->exception >= 0)
        return;
    const VendorMessage *shape = role == ROLE_REQUEST ? &declared->request : &declared->reply;
    Bytes data = {message->data, message->data_size};
    size_t length;
    head->malformed = !shape->present || !vendor_data_length(shape, data, &length) || length != data.length;
    head->expects_silence = role == ROLE_REQUEST && (!declared->reply.present || !head->station);
    if (head->dialect == DIALECT_HIGH_FUNCTION)
        head->dialect = DIALECT_NONE;
    if (head->malformed)
        return;
    Buffer text = {0};
    put_vendor_fields(&text, shape, data);
    snprintf(message->detail, sizeof message->detail, "%s", buffer_text(&text));
    buffer_free(&text);
}

static void dissect(Decoder *decoder, const Station *station, Record *record) {
    const Frame *frame = record->frame;
    Message *message = &decoder->message;
    clear_in_line(&message->head, sizeof message->head);
    message->head.exception = message->head.echo = -1;
    message->operation = NULL;
    message->detail[0] = '\0';
    message->word_count = message->data_size = 0;
    frame->protocol->dissect(frame->bytes, frame->role, message);
    if (!message->operation && !frame->protocol->numbered)
        read_vendor_function(station->device, frame->role, message);
    if (RARELY(message->head.function == MODBUS_DIAGNOSTICS) && frame->role == ROLE_REQUEST)
        follow_silencing(decoder, frame->station, &message->head);
    if (RARELY(frame->protocol->numbered) && station->device) {
        number_to_address(station->device, &message->head, &message->head.read);
        number_to_address(station->device, &message->head, &message->head.write);
    }
    record->message = message;
    record->good_role = frame->role;
    record->slot = station->slot;
    record->hash = frame->role == ROLE_REQUEST ? hash_bytes(frame->bytes.length, frame->bytes) : 0;
}

static Reading reading_of(Decoder *decoder, Station *station, const Heading *head, Range range, const uint16_t *words,
                          size_t word_count) {
    range.count = range.present ? MIN(range.count, (int32_t)word_count) : (int32_t)word_count;
    return (Reading){.stations = &decoder->stations,
                     .station = station,
                     .range = range,
                     .words = words,
                     .number_offset = head->number,
                     .signed_words = head->signed_words,
                     .time = decoder->t};
}

static void learn(Decoder *decoder, const Reading *reading) {
    if (reading->station->device)
        values_learn(&decoder->values, reading, false);
    else if (!table_has_bits(reading->range.table))
        stations_identify(&decoder->stations, reading->station, reading->range, reading->words);
}

// Nobody confirms a broadcast, so what it may have changed is no longer known.
SELDOM static void doubt_broadcast(Decoder *decoder, Reading reading) {
    for (int slot = 1; slot < STATIONS; slot++) {
        reading.station = &decoder->stations.slots[slot];
        if (reading.station->device && reading.station->device->broadcast != BROADCAST_IGNORED)
            values_learn(&decoder->values, &reading, true);
    }
}

static void decode_request(Decoder *decoder, Station *station, const Message *message) {
    if (!message->head.holds_data)
        return;
    Reading reading =
        reading_of(decoder, station, &message->head, message->head.write, message->words, message->word_count);
    reading.written = true;
    values_decode(&decoder->values, &reading);
    if (station->slot == 0 && message->head.expects_silence)
        doubt_broadcast(decoder, reading);
}

static void decode_response(Decoder *decoder, Station *station, const Request *request, const Record *record) {
    const Message *message = record->message;
    const Asked *asked = &record->asked;
    bool fits = record->fit == REPLY_FITS;
    bool trusted = answers_soundly(record) && message->head.exception < 0 && !record->redacted;
    if (trusted && request && request->head.write.present && request->word_count) {
        Reading written =
            reading_of(decoder, station, &request->head, request->head.write, request->words, request->word_count);
        learn(decoder, &written);
    }
    if (!message->head.holds_data)
        return;
    Reading reading = reading_of(decoder, station, fits ? &asked->head : &message->head,
                                 fits ? asked->head.read : (Range){0}, message->words, message->word_count);
    reading.trusted = trusted;
    if (trusted && !station->device)
        learn(decoder, &reading);
    values_decode(&decoder->values, &reading);
}

static void hide_secrets(Values *values) {
    for (size_t i = 0; i < values->count; i++)
        value_redact(&values->items[i]);
}

void decoder_decode(Decoder *decoder, const Frame *frame, const Stored *stored, Record *record) {
    Values *values = &decoder->values;
    values_begin(values);
    clear_in_line(record, sizeof *record);
    record->frame = frame;
    place_in_time(decoder, stored, record);
    Station *station = meet(decoder, frame, stored);
    if (USUALLY(station && frame->kind == FRAME_GOOD))
        dissect(decoder, station, record);
    const Request *request = pairing_add(&decoder->pairing, record, decoder->timeout);
    if (stored && RARELY(stored->asked.n != record->asked.n)) {
        record->asked = stored->asked;
        request = NULL;
        bool is_asked = record->message && record->asked.n && !record->asked.damaged;
        record->fit = is_asked ? reply_fit(&record->asked.head, record->message) : REPLY_UNASKED;
    }
    if (station && record->message && frame->role == ROLE_REQUEST)
        decode_request(decoder, station, record->message);
    else if (station && record->message && frame->role == ROLE_RESPONSE)
        decode_response(decoder, station, request, record);
    if (RARELY(record->redacted))
        hide_secrets(values);
    record->device = station ? station->device : NULL;
    record->values = values->items;
    record->value_count = values->count;
    record->facts = values->facts;
    record->fact_count = values->fact_count;
    const char *error = record->device ? script_take_error(record->device) : NULL;
    if (RARELY(error)) {
        problem_set(&decoder->warning, "%s", error);
        decoder->has_warning = true;
    }
}
