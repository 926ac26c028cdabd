// Others' pcap goes through libpcap. pcapng does not: libpcap stops at an interface of another link type or snap
// length, which any capture on several interfaces has, and it drops a packet's direction.
#include "capture/read/packet_file.h"

#include <math.h>
#include <stdio.h>

#include "capture/file/packet.h"

enum { BLOCK_SECTION = 0x0A0D0D0A, BLOCK_INTERFACE = 1, BLOCK_OLD_PACKET = 2, BLOCK_SIMPLE = 3, BLOCK_PACKET = 6 };
enum { ORDER_MARK = 0x1A2B3C4D, BLOCK_FRAME = 12, MAX_BLOCK = 16 << 20 };
#define NANOSECOND_PCAP 0xA1B23C4DU
enum { OPTION_COMMENT = 1, OPTION_FLAGS = 2, OPTION_RESOLUTION = 9, OPTION_OFFSET = 14 };

static Nanos unix_time(int64_t seconds, int64_t nanos) {
    return MIN(MAX(seconds, 0), TIME_LIMIT / SECOND - 1) * SECOND + MIN(MAX(nanos, 0), SECOND - 1);
}

APART static bool next_of_pcap(PacketFile *file, Packet *packet) {
    PcapPacket read;
    if (!pcap_reader_next(file->pcap, &read, file->damage, sizeof file->damage))
        return false;
    *packet = (Packet){read.bytes, read.cut, read.link, unix_time(read.seconds, read.nanos)};
    return true;
}

static bool give_up(PacketFile *file, const char *reason) {
    snprintf(file->damage, sizeof file->damage, "%s", reason);
    return false;
}

// Our own .pcap is read in place: libpcap's copies through stdio are an eighth of the time of a check.
static bool next_of_own_pcap(PacketFile *file, Packet *packet) {
    uint32_t head[4]; // seconds, nanoseconds, the length kept, the whole length
    input_skip(file->input, file->block_length);
    file->block_length = 0;
    Bytes ahead = input_peek(file->input, sizeof head);
    if (ahead.length < sizeof head)
        return ahead.length && give_up(file, "the last packet is not whole");
    memcpy(head, ahead.data, sizeof head);
    if (head[2] > MAX_BLOCK)
        return give_up(file, "a packet's length is over the limit of 16 MiB");
    size_t length = sizeof head + head[2];
    if (ahead.length < length && (ahead = input_peek(file->input, length)).length < length)
        return give_up(file, "the last packet is not whole");
    file->block_length = length;
    *packet = (Packet){bytes_slice(ahead, sizeof head, head[2]), head[2] < head[3], LINK_EXPORTED_PDU,
                       unix_time(head[0], head[1])};
    return true;
}

static bool skip_own_pcap_header(Input *input) {
    uint32_t head[6]; // from the magic number to the link type
    Bytes ahead = input_peek(input, sizeof head);
    if (ahead.length < sizeof head)
        return false;
    memcpy(head, ahead.data, sizeof head);
    bool own = head[0] == NANOSECOND_PCAP && head[5] == LINK_EXPORTED_PDU;
    input_skip(input, own ? sizeof head : 0);
    return own;
}

static uint16_t take_u16(const PacketFile *file, Reader *reader) {
    uint16_t number = read_u16(reader);
    return file->little_endian ? __builtin_bswap16(number) : number;
}

static uint32_t take_u32(const PacketFile *file, Reader *reader) {
    uint32_t number = read_u32(reader);
    return file->little_endian ? __builtin_bswap32(number) : number;
}

static Bytes take_padded(Reader *reader, size_t length) {
    Bytes bytes = read_bytes(reader, length);
    reader->position += MIN(-length % 4, reader_left(reader));
    return bytes;
}

static bool next_option(const PacketFile *file, Reader *options, int wanted, Bytes *value) {
    for (int code; (code = take_u16(file, options));) {
        *value = take_padded(options, take_u16(file, options));
        if (code == wanted)
            return true;
    }
    return false;
}

// Its value, or no bytes.
static Reader find_option(const PacketFile *file, Reader options, int wanted) {
    Bytes value;
    return next_option(file, &options, wanted, &value) ? (Reader){.bytes = value} : (Reader){0};
}

static void shelve_profile(const PacketFile *file, Reader options) {
    for (Bytes comment; next_option(file, &options, OPTION_COMMENT, &comment);)
        shelf_gather(file->shelf, comment);
    shelf_keep(file->shelf);
}

static bool next_block(PacketFile *file, uint32_t *type, Reader *body) {
    input_skip(file->input, file->block_length);
    file->block_length = 0;
    Reader head = {.bytes = input_peek(file->input, BLOCK_FRAME)};
    if (head.bytes.length < BLOCK_FRAME)
        return head.bytes.length && give_up(file, "the last block is not whole");
    *type = take_u32(file, &head);
    if (*type == BLOCK_SECTION) {
        uint32_t mark = read_u32(&(Reader){.bytes = head.bytes, .position = 8});
        if (mark != ORDER_MARK && mark != __builtin_bswap32(ORDER_MARK))
            return give_up(file, "a section has no byte-order mark");
        file->little_endian = mark != ORDER_MARK;
        file->interface_count = 0;
    }
    size_t length = take_u32(file, &head);
    if (length < BLOCK_FRAME || length % 4 || length > MAX_BLOCK)
        return give_up(file, "a block's length is impossible, or over the limit of 16 MiB");
    Bytes block = input_peek(file->input, length);
    if (block.length < length)
        return give_up(file, "the last block is not whole");
    if (take_u32(file, &(Reader){.bytes = block, .position = length - 4}) != length)
        return give_up(file, "a block's two lengths differ");
    *body = (Reader){.bytes = bytes_slice(block, 8, length - BLOCK_FRAME)};
    file->block_length = length;
    return true;
}

static bool add_interface(PacketFile *file, Reader *body) {
    if (file->interface_count == MAX_INTERFACES)
        return give_up(file, "it has over 256 interfaces, the limit");
    Interface *added = &file->interfaces[file->interface_count++];
    *added = (Interface){.link = take_u16(file, body), .ticks = 1e6};
    read_bytes(body, 6);
    shelve_profile(file, *body);
    int resolution = bytes_at(find_option(file, *body, OPTION_RESOLUTION).bytes, 0);
    if (resolution >= 0)
        added->ticks = pow(resolution & 0x80 ? 2 : 10, resolution & 0x7F);
    Reader offset = find_option(file, *body, OPTION_OFFSET);
    uint64_t first = take_u32(file, &offset), second = take_u32(file, &offset);
    added->offset = (int64_t)(file->little_endian ? second << 32 | first : first << 32 | second);
    added->offset = MIN(MAX(added->offset, -TIME_LIMIT / SECOND), TIME_LIMIT / SECOND);
    return (!body->overrun && added->ticks <= 1e19) || give_up(file, "an interface's description is damaged");
}

static Nanos time_of(const Interface *interface, uint64_t ticks) {
    uint64_t second = (uint64_t)interface->ticks;
    int64_t seconds = (int64_t)MIN(ticks / second, 2 * TIME_LIMIT / SECOND);
    return unix_time(seconds + interface->offset, llround((double)(ticks % second) * (1e9 / interface->ticks)));
}

static bool take_packet(PacketFile *file, uint32_t type, Reader *body, Packet *packet) {
    uint32_t index = 0;
    uint64_t ticks = 0;
    size_t captured = 0;
    if (type != BLOCK_SIMPLE) {
        index = type == BLOCK_PACKET ? take_u32(file, body) : take_u16(file, body);
        body->position = MIN(4, body->bytes.length);
        ticks = (uint64_t)take_u32(file, body) << 32;
        ticks |= take_u32(file, body);
        captured = take_u32(file, body);
    }
    size_t length = take_u32(file, body);
    Bytes bytes = take_padded(body, type == BLOCK_SIMPLE ? MIN(length, reader_left(body)) : captured);
    if (body->overrun || index >= file->interface_count)
        return give_up(file, "a packet's block is damaged");
    if (type != BLOCK_SIMPLE)
        file->last_time = time_of(&file->interfaces[index], ticks);
    static const Side SIDES[] = {SIDE_UNKNOWN, SIDE_B, SIDE_A, SIDE_UNKNOWN};
    Reader flags = find_option(file, *body, OPTION_FLAGS);
    *packet = (Packet){bytes, bytes.length < length, file->interfaces[index].link, file->last_time,
                       SIDES[take_u32(file, &flags) & 3]};
    return true;
}

APART static bool next_of_pcapng(PacketFile *file, Packet *packet) {
    uint32_t type;
    for (Reader body; next_block(file, &type, &body);) {
        if (type == BLOCK_PACKET || type == BLOCK_SIMPLE || type == BLOCK_OLD_PACKET)
            return take_packet(file, type, &body, packet);
        if (type == BLOCK_INTERFACE && !add_interface(file, &body))
            break;
    }
    return false;
}

bool packet_file_next(PacketFile *file, Packet *packet) {
    if (file->own_pcap)
        return next_of_own_pcap(file, packet);
    return file->pcap ? next_of_pcap(file, packet) : next_of_pcapng(file, packet);
}

bool packet_file_open(PacketFile *file, Input *input, Shelf *shelf, Problem *problem) {
    *file = (PacketFile){.input = input, .shelf = shelf};
    if (read_u32(&(Reader){.bytes = input_peek(input, 4)}) == BLOCK_SECTION) {
        uint32_t type;
        Reader body;
        return next_block(file, &type, &body) ||
               FAIL(problem, "%s is not a readable capture: %s", input->name, file->damage);
    }
    file->own_pcap = skip_own_pcap_header(input);
    if (file->own_pcap)
        return true;
    Problem why;
    file->pcap = pcap_reader_new(input_supply, input, &why);
    return file->pcap || FAIL(problem, "%s is not a readable capture: %s", input->name, why.text);
}

void packet_file_close(PacketFile *file) {
    if (file->pcap)
        pcap_reader_free(file->pcap);
}
