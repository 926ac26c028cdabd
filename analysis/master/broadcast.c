// A broadcast, against all the stations of the bus.
#include "analysis/master/rules.h"

typedef struct {
    const Device *deaf; // one that ignores broadcasts, preferably with the register
    int deaf_station;
    bool deaf_has_it;
    bool taken;     // a device that may obey has the register
    bool strangers; // a station has no profile, so the broadcast may be meant for it
} Audience;

static Audience audience_of(const Stations *stations, Range range) {
    Audience audience = {0};
    const Device *previous = NULL;
    bool has_it = false;
    for (int station = 1; station < STATIONS; station++) {
        const Device *device = stations_device(stations, station);
        const Station *seen = &stations->slots[station];
        audience.strangers |= !device && seen->met;
        if (!device)
            continue;
        if (device != previous)
            has_it = range.present && device_register(device, range.table, range.address);
        previous = device;
        if (device->broadcast != BROADCAST_IGNORED) {
            audience.taken |= has_it || !range.present;
        } else if (!audience.deaf || has_it > audience.deaf_has_it || (!audience.deaf_station && seen->met)) {
            audience.deaf = device;
            audience.deaf_has_it = has_it;
            // A profile for all stations says nothing of which ones exist.
            audience.deaf_station = seen->met || stations_device(stations, STATIONS - 1) != device ? station : 0;
        }
    }
    return audience;
}

static void report_read_of_all(const Record *record, const Device *device, const Heading *head, uint64_t n) {
    master_blame(findings_add(record->findings, FINDING_BROADCAST_IGNORED, 0,
                              "in record %llu the master sends %s to station 0, the broadcast address, which no "
                              "station answers. Give the driver the station's own number",
                              (unsigned long long)n, phrase_request(device, head).text),
                 UINT32_MAX);
}

void follow_read_of_all(ReadOfAll *read, const Record *record) {
    const Frame *frame = record->frame;
    read->answers |= record_is(record, ROLE_RESPONSE) && frame->station == 0;
    if (USUALLY(!read->n) || frame->kind == FRAME_ECHO || (!frame->events && bytes_are_strays(frame->bytes)))
        return;
    // Anything else may be an answer, from a device that replies with its own number or in damaged bytes.
    if (!breaks_off(record) && (record_is(record, ROLE_REQUEST) || frame->kind == FRAME_EVENT))
        report_read_of_all(record, NULL, &read->head, read->n);
    read->n = 0;
}

SELDOM bool examine_broadcast(ReadOfAll *read, const Stations *stations, const Record *record) {
    const Heading *head = &record->message->head;
    if (read->answers)
        return true;
    if (head->read.present && !head->write.present) {
        if (record->device && record->device->broadcast != BROADCAST_UNKNOWN)
            report_read_of_all(record, record->device, head, record->n);
        else
            *read = (ReadOfAll){record->n, *head};
        return false;
    }
    Audience audience = audience_of(stations, head->write);
    if (audience.deaf && !audience.taken && (audience.deaf_has_it || !audience.strangers))
        master_blame(findings_add(record->findings, FINDING_BROADCAST_IGNORED, audience.deaf_station,
                                  "the master broadcasts %s, and %s says that the device ignores station 0. Send it "
                                  "to each station by its own number",
                                  phrase_request(audience.deaf, head).text, phrase_authority(audience.deaf).text),
                     subject_of(head->write.table, head->write.address));
    return !audience.deaf && !audience.strangers;
}
