#include "core/line.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

const uint32_t USUAL_BAUDS[11] = {9600, 19200, 38400, 115200, 57600, 4800, 2400, 1200, 230400, 460800, 921600};

bool line_is_valid(Line line) {
    return line.baud >= MIN_BAUD && line.baud <= MAX_BAUD && line.data_bits >= 5 && line.data_bits <= 8 &&
           (line.parity == 'N' || line.parity == 'E' || line.parity == 'O' || line.parity == 'M' ||
            line.parity == 'S') &&
           (line.stop_bits == 1 || line.stop_bits == 2);
}

bool line_parse_format(Line *line, const char *text) {
    if (strlen(text) != 3)
        return false;
    Line parsed = {line->baud, (uint8_t)(text[0] - '0'), (char)toupper((unsigned char)text[1]),
                   (uint8_t)(text[2] - '0')};
    if (!line_is_valid(parsed))
        return false;
    *line = parsed;
    return true;
}

bool line_equal(Line a, Line b) {
    return memcmp(&a, &b, offsetof(Line, stop_bits) + sizeof a.stop_bits) == 0;
}

LineName line_name(Line line) {
    LineName name;
    snprintf(name.text, sizeof name.text, "%u %d%c%d", line.baud, line.data_bits, line.parity, line.stop_bits);
    return name;
}

Nanos line_pause_limit(Line line) {
    return line.baud > FIXED_LIMITS_ABOVE ? 750 * MICROSECOND : line_char_time(line) * 3 / 2;
}

Nanos line_silence_limit(Line line) {
    return line.baud > FIXED_LIMITS_ABOVE ? 1750 * MICROSECOND : line_char_time(line) * 7 / 2;
}

Nanos line_default_latency(Line line) {
    return 16 * MILLISECOND + 4 * line_char_time(line);
}
