#include "pipeline/recording/recorder.h"

#include <stdlib.h>

#include "output/describe.h"
#include "pipeline/recording/cause_trigger.h"
#include "pipeline/recording/file_series.h"
#include "pipeline/spool.h"

// The most that is held for the time before a trigger.
enum { MAX_HELD = 4 << 20 };
enum { FASTEST_COMMENTED = 230400 };

// At 1200 baud.
#define LONGEST_REQUEST (3 * SECOND)

// How often a live capture is written. Each write costs a compressed file some dozens of bytes.
#define PLAIN_PACE (25 * MILLISECOND)
#define COMPRESSED_PACE (800 * MILLISECOND)

// Leads a packet's bytes and its comment through the spool.
typedef struct {
    Nanos time;
    const Device *device;
    size_t length, comment_length; // both 0 for a trigger alone
    bool triggers;
    Nanos kept_from; // with `triggers`, what is written; else what may still be wanted
} Envelope;

struct Recorder {
    const RecordingSettings *settings;
    Spool *spool;
    FileNaming naming;
    CauseTrigger causes;
    Nanos asked_at[STATIONS], last_asked_at; // the Unix times of the last requests
    bool missed;                             // the last request has been a trigger
    // The rest belongs to the spool's thread.
    FileSeries *series;
    Buffer held;
    size_t held_start;
    bool triggered;
    Nanos last_trigger;
};

// Gives the bytes that the message takes.
static size_t unwrap(Bytes messages, Envelope *envelope, Packet *packet) {
    memcpy(envelope, messages.data, sizeof *envelope);
    *packet = (Packet){envelope->time, bytes_slice(messages, sizeof *envelope, envelope->length),
                       bytes_slice(messages, sizeof *envelope + envelope->length, envelope->comment_length),
                       envelope->device};
    return sizeof *envelope + envelope->length + envelope->comment_length;
}

// Forgets what is older than `kept_from`; with `release`, writes the rest.
static void sift_held(Recorder *recorder, Nanos kept_from, bool release) {
    Buffer *held = &recorder->held;
    while (recorder->held_start < held->length) {
        Envelope envelope;
        Packet packet;
        size_t size = unwrap(bytes_slice(buffer_bytes(held), recorder->held_start, SIZE_MAX), &envelope, &packet);
        bool wanted = envelope.time >= kept_from && held->length - recorder->held_start <= MAX_HELD;
        if (wanted && !release)
            break;
        if (wanted)
            series_add(recorder->series, &packet);
        recorder->held_start += size;
    }
    if (recorder->held_start > (held->length - recorder->held_start) / 4) {
        held->length -= recorder->held_start;
        memmove(held->data, held->data + recorder->held_start, held->length);
        recorder->held_start = 0;
    }
}

static bool store(void *context, Bytes messages) {
    Recorder *recorder = context;
    for (size_t size; messages.length; messages = bytes_slice(messages, size, SIZE_MAX)) {
        Envelope envelope;
        Packet packet;
        size = unwrap(messages, &envelope, &packet);
        sift_held(recorder, envelope.kept_from, envelope.triggers);
        if (envelope.triggers) {
            recorder->triggered = true;
            recorder->last_trigger = envelope.time;
        }
        if (!envelope.length)
            continue;
        if (!recorder->settings->has_trigger ||
            (recorder->triggered && envelope.time - recorder->last_trigger <= recorder->settings->after))
            series_add(recorder->series, &packet);
        else
            put_bytes(&recorder->held, messages.data, size);
    }
    return series_flush(recorder->series);
}

Recorder *recorder_open(const RecordingSettings *settings, const Words *inputs, Problem *problem) {
    FileSeries *series = series_open(settings, inputs, problem);
    if (!series)
        return NULL;
    Recorder *recorder = allocate(1, sizeof *recorder);
    recorder->settings = settings;
    recorder->series = series;
    recorder->naming = series_naming(series);
    recorder->spool = spool_new(store, recorder, !inputs, recorder->naming.compressed ? COMPRESSED_PACE : PLAIN_PACE);
    return recorder;
}

bool recorder_can_carry(const Recorder *recorder, const Device *device) {
    return can_carry_profile(recorder->naming.format, device);
}

// A comment that only repeats the raw numbers, which Wireshark shows by itself, would be a third of a compressed file.
// On the fastest lines, wording and compressing the named values would be a third of the load.
static bool is_worth_compressing(const Record *record) {
    bool names_values = record->device && record->frame->line.baud <= FASTEST_COMMENTED;
    return !record->message || !record->frame->protocol->dissector || names_values || record->findings->count ||
           record->note;
}

static Envelope envelope_at(Nanos time) {
    Envelope envelope;
    memset(&envelope, 0, sizeof envelope); // its padding may reach the backlog file
    envelope.time = time;
    return envelope;
}

// A missing reply shows only on a later record, so the time before it is counted from its request.
static void weigh_triggers(Recorder *recorder, const Record *record, Envelope *envelope) {
    Nanos since = envelope->time;
    for (const Finding *finding = record->findings->items; finding < record->findings->items + record->findings->count;
         finding++) {
        envelope->triggers |= recorder->settings->triggers[finding->kind];
        if (finding->kind == FINDING_NO_RESPONSE && finding->station != NO_STATION)
            since = MIN(since, recorder->asked_at[finding->station]);
    }
    if (!envelope->triggers)
        since = envelope->time - (record->timeout ? record->timeout : DEFAULT_TIMEOUT) - LONGEST_REQUEST;
    envelope->kept_from = since - recorder->settings->before;
    if (record_is(record, ROLE_REQUEST)) {
        recorder->asked_at[record->frame->station] = recorder->last_asked_at = envelope->time;
        recorder->missed = false;
    }
}

void recorder_miss_reply(Recorder *recorder) {
    if (recorder->missed)
        return;
    recorder->missed = true;
    Envelope envelope = envelope_at(recorder->last_asked_at);
    envelope.triggers = true;
    envelope.kept_from = envelope.time - recorder->settings->before;
    put_bytes(spool_buffer(recorder->spool), &envelope, sizeof envelope);
}

APART void recorder_add(Recorder *recorder, const Record *record, const Summary *summary) {
    Buffer *out = spool_buffer(recorder->spool);
    Envelope envelope = envelope_at(record->origin + record->t);
    envelope.device = record->device;
    envelope.triggers = recorder->settings->has_cause_trigger &&
                        cause_trigger_fires(&recorder->causes, recorder->settings, summary, record);
    if (recorder->settings->has_trigger)
        weigh_triggers(recorder, record, &envelope);
    size_t start = out->length;
    buffer_extend(out, sizeof envelope);
    packet_encode(out, record);
    envelope.length = out->length - start - sizeof envelope;
    if (!recorder->naming.compressed || is_worth_compressing(record))
        put_comment(out, record);
    envelope.comment_length = out->length - start - sizeof envelope - envelope.length;
    memcpy(out->data + start, &envelope, sizeof envelope);
    spool_send(recorder->spool, false);
}

void recorder_flush(Recorder *recorder) {
    spool_send(recorder->spool, true);
}

bool recorder_is_sound(const Recorder *recorder) {
    return spool_is_sound(recorder->spool);
}

bool recorder_close(Recorder *recorder, Problem *problem) {
    bool done = spool_close(recorder->spool, problem);
    done &= series_close(recorder->series, problem);
    buffer_free(&recorder->held);
    free(recorder);
    return done;
}
