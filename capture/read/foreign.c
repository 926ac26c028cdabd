#include "capture/read/foreign.h"

#include <stdlib.h>

#include "capture/file/layout.h"
#include "capture/file/packet.h"

// A smaller step back is taken for packets out of order, as several interfaces give.
#define SETBACK (10 * SECOND)

enum { LINK_FIRST_USER = 147, LINK_LAST_USER = 162, LINK_RTAC = 250 };
enum { TAG_IPV4_SOURCE = 20, TAG_IPV4_DESTINATION, TAG_IPV6_SOURCE, TAG_IPV6_DESTINATION };

// Seconds, microseconds, the event, the control lines and two spare bytes.
enum { RTAC_HEADER = 12, RTAC_EVENT_AT = 8, DAY = 86400 };
enum {
    RTAC_STATUS,
    RTAC_SEND_START,
    RTAC_RECEIVE_START,
    RTAC_SEND_END,
    RTAC_RECEIVE_END,
    RTAC_DATA_LOST,
    RTAC_COMPLETE,
    RTAC_FRAMING,
    RTAC_PARITY,
    RTAC_BREAK,
    RTAC_OVERFLOW,
};

static bool take_serial(Foreign *foreign, const Packet *packet, Chunk chunk) {
    foreign->cut += packet->cut;
    if (!chunk.bytes.length)
        return true;
    // A port that only listens receives both parties, so a direction says who spoke only once both have been seen.
    foreign->heard[chunk.side] = true;
    if (!foreign->heard[SIDE_A] || !foreign->heard[SIDE_B])
        chunk.side = SIDE_UNKNOWN;
    chunk.time = foreign->time;
    chunk.late = LATE_UNSTATED;
    chunk.events = foreign->events;
    foreign->events = 0;
    foreign->serial++;
    return foreign->sink->chunk(foreign->sink->context, &chunk);
}

static bool take_rtac(Foreign *foreign, const Packet *packet) {
    if (packet->bytes.length < RTAC_HEADER) {
        foreign->unreadable++;
        return true;
    }
    int event = bytes_at(packet->bytes, RTAC_EVENT_AT);
    if (event == RTAC_DATA_LOST || event == RTAC_OVERFLOW)
        foreign->events |= EVENT_OVERRUN;
    foreign->line_errors += event >= RTAC_FRAMING && event <= RTAC_BREAK;
    return take_serial(foreign, packet,
                       (Chunk){.bytes = bytes_slice(packet->bytes, RTAC_HEADER, SIZE_MAX),
                               .side = event == RTAC_SEND_START || event == RTAC_SEND_END ? SIDE_A : SIDE_B});
}

// Early RTAC firmware wrote its header under the first user link type.
static bool has_rtac_header(const Foreign *foreign, const Packet *packet) {
    Reader reader = {.bytes = packet->bytes};
    int64_t seconds = read_u32(&reader), microseconds = read_u32(&reader);
    if (packet->link != LINK_FIRST_USER || packet->bytes.length < RTAC_HEADER || microseconds >= 1000000 ||
        read_u8(&reader) > RTAC_OVERFLOW || serial_frame_length(foreign->sink->protocols, packet->bytes))
        return false;
    return llabs(seconds - packet->time / SECOND) <= DAY ||
           serial_frame_length(foreign->sink->protocols, bytes_slice(packet->bytes, RTAC_HEADER, SIZE_MAX));
}

static bool take_user_link(Foreign *foreign, const Packet *packet) {
    if (!foreign->user_link_judged)
        foreign->user_link_is_rtac = has_rtac_header(foreign, packet);
    foreign->user_link_judged = true;
    if (foreign->user_link_is_rtac)
        return take_rtac(foreign, packet);
    return take_serial(foreign, packet, (Chunk){.bytes = packet->bytes, .side = packet->side});
}

static bool take_segment(Foreign *foreign, const Packet *packet, Segment *segment) {
    if (!foreign->network)
        foreign->network = network_new(foreign->sink);
    foreign->cut += packet->cut;
    segment->time = foreign->time;
    return network_take(foreign->network, segment);
}

static bool take_network(Foreign *foreign, const Packet *packet, int link, Bytes bytes) {
    Segment segment;
    if (segment_parse(link, bytes, &segment))
        return take_segment(foreign, packet, &segment);
    foreign->cut += packet->cut;
    foreign->unreadable++;
    return true;
}

static bool take_usb(Foreign *foreign, const Packet *packet) {
    if (!foreign->usb)
        foreign->usb = usb_new(foreign->sink);
    Transfer transfer;
    if (!transfer_parse(packet->link, packet->bytes, &transfer))
        return true;
    transfer.time = foreign->time;
    return usb_take(foreign->usb, &transfer);
}

// The value may be padded with zeros.
static bool is_named(Bytes value, const char *name) {
    size_t length = strlen(name);
    return value.length >= length && memcmp(value.data, name, length) == 0 && bytes_at(value, length) <= 0;
}

static bool take_exported(Foreign *foreign, const Packet *packet) {
    Reader tags = {.bytes = packet->bytes};
    Segment segment = {0};
    Bytes dissector = {0};
    bool addressed = false;
    for (int tag = 1; tag != TAG_END && !tags.overrun;) {
        tag = read_u16(&tags);
        Reader value = {.bytes = read_bytes(&tags, read_u16(&tags))};
        if (tag == TAG_DISSECTOR) {
            dissector = value.bytes;
        } else if (tag == TAG_SOURCE_PORT || tag == TAG_DESTINATION_PORT) {
            segment.ends[tag == TAG_DESTINATION_PORT].port = (uint16_t)read_u32(&value);
        } else if (tag >= TAG_IPV4_SOURCE && tag <= TAG_IPV6_DESTINATION) {
            endpoint_set_address(&segment.ends[tag % 2], value.bytes);
            addressed = true;
        }
    }
    segment.payload = read_bytes(&tags, reader_left(&tags));
    segment.is_modbus_tcp = is_named(dissector, "mbtcp") || is_named(dissector, "mbudp");
    if (is_named(dissector, "ip") || is_named(dissector, "ipv6"))
        return take_network(foreign, packet, LINK_RAW_IP, segment.payload);
    if (is_named(dissector, "eth_withoutfcs") || is_named(dissector, "eth_withfcs") ||
        is_named(dissector, "eth_maybefcs"))
        return take_network(foreign, packet, LINK_ETHERNET, segment.payload);
    if (addressed || segment.is_modbus_tcp)
        return take_segment(foreign, packet, &segment);
    if (is_named(dissector, "mbrtu") || serial_frame_length(foreign->sink->protocols, segment.payload))
        return take_serial(foreign, packet,
                           (Chunk){.bytes = segment.payload, .side = packet->side, .starts_burst = true});
    foreign->unreadable++;
    return true;
}

static void follow_clock(Foreign *foreign, Nanos clock) {
    if (clock < foreign->latest - SETBACK) {
        foreign->setbacks++;
        foreign->latest = clock;
    }
    foreign->time = MIN(foreign->elapsed + (clock - foreign->latest), TIME_LIMIT);
    foreign->latest = MAX(foreign->latest, clock);
    foreign->elapsed = MAX(foreign->elapsed, foreign->time);
}

APART bool foreign_take(Foreign *foreign, const Packet *packet) {
    if (!foreign->packets++ && (foreign->latest = packet->time))
        foreign->sink->set_origin(foreign->sink->context, packet->time);
    follow_clock(foreign, packet->time);
    if (packet->link >= LINK_FIRST_USER && packet->link <= LINK_LAST_USER)
        return take_user_link(foreign, packet);
    if (packet->link == LINK_RTAC)
        return take_rtac(foreign, packet);
    if (packet->link == LINK_EXPORTED_PDU)
        return take_exported(foreign, packet);
    if (is_usb_link(packet->link))
        return take_usb(foreign, packet);
    if (is_network_link(packet->link))
        return take_network(foreign, packet, packet->link, packet->bytes);
    foreign->unknown++;
    foreign->unknown_link = packet->link;
    return true;
}

bool foreign_has_traffic(const Foreign *foreign) {
    return foreign->serial || (foreign->network && network_tally(foreign->network)->connections) ||
           (foreign->usb && usb_has_traffic(foreign->usb));
}

void foreign_flush(Foreign *foreign) {
    if (foreign->network)
        network_flush(foreign->network);
    if (foreign->usb)
        usb_flush(foreign->usb);
}

static void put_count(Buffer *list, uint64_t count, const char *noun, const char *rest) {
    if (count)
        put_format(list, "%s%llu %s%s%s", list->length ? ", " : "", (unsigned long long)count, noun, plural(count),
                   rest);
}

bool foreign_report(const Foreign *foreign, const char *name, Problem *problem) {
    const Sink *sink = foreign->sink;
    Tally tally = foreign->network ? *network_tally(foreign->network) : (Tally){0};
    if (foreign->unknown && foreign->unknown == foreign->packets)
        return FAIL(problem, "%s has link type %d, which tap485 does not read", name, foreign->unknown_link);
    if (foreign->usb && !usb_report(foreign->usb, name, problem) && !foreign_has_traffic(foreign))
        return false;
    if (!foreign_has_traffic(foreign))
        return FAIL(problem, "%s has no Modbus/TCP and no serial traffic in its %llu packet%s%s", name,
                    (unsigned long long)foreign->packets, plural(foreign->packets),
                    foreign->cut ? "; a snap length has cut them, so capture whole packets" : "");
    Buffer list = {0};
    put_count(&list, foreign->unreadable + tally.other_packets, "packet", " of other traffic");
    put_count(&list, foreign->unknown, "packet", " of another link type");
    put_count(&list, tally.retransmissions, "retransmission", "");
    put_count(&list, tally.stray_bytes, "byte", " outside any whole Modbus/TCP message");
    put_count(&list, foreign->line_errors, "report", " of a parity error, framing error or break");
    if (list.length)
        sink_tell(sink, "skipped %s", buffer_text(&list));
    list.length = 0;
    put_count(&list, tally.gaps, "gap", " in its connections");
    put_count(&list, foreign->cut, "packet", " cut by the snap length");
    if (list.length)
        sink_tell(sink, "%s has %s; what seems unanswered or cut short may only be missing from the capture", name,
                  buffer_text(&list));
    buffer_free(&list);
    if (foreign->setbacks)
        sink_tell(sink, "the capture's clock goes back %llu time%s; the times here run on from where it stood",
                  (unsigned long long)foreign->setbacks, plural(foreign->setbacks));
    if (tally.shares_station)
        sink_tell(sink,
                  "several servers use station %d, and count as one device; for sure values, filter the capture by "
                  "address first",
                  tally.shared_station);
    return true;
}

void foreign_free(Foreign *foreign) {
    network_free(foreign->network);
    usb_free(foreign->usb);
}
