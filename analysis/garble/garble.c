// Each theory of what is wrong predicts how often each byte comes. The likeliest one is named, if it also beats the
// theories that nothing is wrong with the set-up.
#include "analysis/garble/garble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/garble/uart_model.h"
#include "core/text.h"

enum { MAX_THEORIES = 50, FEWEST_BYTES = 40 };

// How much likelier, as a natural logarithm, a theory must be than an innocent one, and than its rivals.
static const double MARGIN = 12, MARGIN_PER_BYTE = 0.05, RIVAL_MARGIN = 6;
// The model knows the length of a request better than it knows any byte.
static const double BURST_WEIGHT = 3;
// A master repeats its polls, so the tenth sight of a byte says less than the first.
static const double REPEAT_POWER = 0.7;
// Real traffic is not the model's, so any byte may come.
static const float SURPRISE = 0.08F;
// The share of the runs that are several bursts, where the times are coarse.
static const float JOINED = 0.3F;

typedef struct {
    bool innocent, random, inverted;
    Line sender;
    Shares shares;
} Theory;

struct Garble {
    Line line;
    Strangers *strangers; // NULL while there are no bytes
    size_t marked;        // bytes with errors
    bool sees_errors;
    uint32_t counts[SYMBOLS], bursts[LONG_BURST + 1];
    uint32_t runs[LONG_BURST + 1]; // the records by their length: a burst each, or with coarse times several
    size_t burst, total, records;
    bool has_errors, coarse;
    int pending; // the newest symbol plus one; whether a silence follows it is not known yet
    Nanos pending_end;
    size_t theory_count;
    Theory theories[MAX_THEORIES]; // for `line`, made when they are first weighed
};

Garble *garble_new(void) {
    return allocate(1, sizeof(Garble));
}

void garble_free(Garble *garble) {
    garble_forget(garble);
    free(garble);
}

static Theory *add_theory(Garble *garble, uint32_t baud, char parity, bool inverted) {
    Theory *theory = &garble->theories[garble->theory_count++];
    *theory = (Theory){.inverted = inverted, .sender = {baud, 8, parity, 1}};
    uart_model(garble->line, theory->sender, inverted, &theory->shares);
    return theory;
}

// Bytes drawn evenly from `first` to `last`, and from those in `more`.
static void add_innocent(Garble *garble, int first, int last, Bytes more, float errors, float silences) {
    Theory *theory = &garble->theories[garble->theory_count++];
    *theory = (Theory){.innocent = true, .random = last - first == UINT8_MAX};
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        int byte = symbol & 0xFF;
        if ((byte >= first && byte <= last) || memchr(more.data, byte, more.length))
            theory->shares.symbols[symbol] = (symbol & SYMBOL_ERROR ? errors : 1 - errors) *
                                             (symbol & SYMBOL_LAST ? silences : 1 - silences) /
                                             (float)((size_t)(last - first + 1) + more.length);
    }
    float left = 1;
    for (size_t length = 1; length <= LONG_BURST; length++) {
        theory->shares.bursts[length] = length < LONG_BURST ? left * silences : left;
        left -= theory->shares.bursts[length];
    }
}

// Telegrams of other protocols are mostly zeros, small numbers and letters, and their characters are clean.
static void add_other_protocol(Garble *garble, float zeros, float small, float silences) {
    enum { SMALL = 32 };
    add_innocent(garble, 0, UINT8_MAX, text_bytes(""), 0.001F, silences);
    Theory *theory = &garble->theories[garble->theory_count - 1];
    theory->random = false;
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        int byte = symbol & 0xFF;
        float share = (1 - zeros - small) / 256 + (byte < SMALL ? small / SMALL : 0) +
                      (byte == 0      ? zeros * 0.8F
                       : byte == 0xFF ? zeros * 0.2F
                                      : 0);
        theory->shares.symbols[symbol] *= 256 * share;
    }
}

static void make_theories(Garble *garble) {
    static const uint8_t LINE_ENDS[] = {'\r', '\n'}, SPIKES[] = {0x00, 0xFC, 0xF8};
    Line line = garble->line;
    add_theory(garble, line.baud, line.parity, false)->innocent = true;
    for (int often = 0; often < 2; often++) {
        add_innocent(garble, 0, 255, (Bytes){SPIKES, 0}, 0.3F, often ? 0.7F : 0.1F);
        add_innocent(garble, 0xFE, 0xFF, (Bytes){SPIKES, often ? 1 : sizeof SPIKES}, 0.2F, 0.7F);
    }
    add_innocent(garble, ' ', '~', (Bytes){LINE_ENDS, sizeof LINE_ENDS}, 0.01F, 0.1F);
    add_other_protocol(garble, 0.1F, 0.3F, 0.05F);
    add_other_protocol(garble, 0.4F, 0.2F, 0.15F);
    for (const char *parity = "NEO"; *parity; parity++) {
        add_theory(garble, line.baud, *parity, true);
        // With a parity bit too many or the wrong one, frames still check, and parity.c tells.
        if (*parity == 'N' && line.parity != 'N')
            add_theory(garble, line.baud, *parity, false);
    }
    for (size_t i = 0; i < COUNT(USUAL_BAUDS); i++)
        for (const char *parity = "NEO"; *parity && USUAL_BAUDS[i] != line.baud; parity++)
            add_theory(garble, USUAL_BAUDS[i], *parity, false);
}

static double likelihood(const Garble *garble, const Theory *theory) {
    const Shares *shares = &theory->shares;
    // What the source cannot show is summed over.
    int hidden = (garble->has_errors || garble->sees_errors ? 0 : SYMBOL_ERROR) | (garble->coarse ? SYMBOL_LAST : 0);
    float last = 0;
    for (int symbol = SYMBOL_LAST; symbol < SYMBOLS; symbol++)
        last += (1 - SURPRISE) * shares->symbols[symbol] + SURPRISE / SYMBOLS;
    double sum = 0;
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        float share = 0;
        for (int flags = 0; flags < SYMBOLS && garble->counts[symbol]; flags += SYMBOL_ERROR)
            if (!((flags ^ symbol) & ~hidden & ~0xFF))
                share += (1 - SURPRISE) * shares->symbols[flags | (symbol & 0xFF)] + SURPRISE / SYMBOLS;
        // Where the bursts end is weighed below, by their lengths.
        if (!garble->coarse)
            share /= symbol & SYMBOL_LAST ? last : 1 - last;
        if (garble->counts[symbol])
            sum += pow(garble->counts[symbol], REPEAT_POWER) * (double)logf(share);
    }
    // Most requests have 8 bytes, so the shortest bursts tell how much faster a bus is.
    for (size_t length = 1; length <= LONG_BURST && !garble->coarse; length++)
        sum += BURST_WEIGHT * pow(garble->bursts[length], REPEAT_POWER) *
               (double)logf((1 - SURPRISE) * shares->bursts[length] + SURPRISE / LONG_BURST);
    return sum;
}

// Coarse times join some bursts and split none, so the short ones that are left still tell one rate from another.
static double likelihood_of_runs(const Garble *garble, const Theory *theory) {
    double sum = 0;
    for (size_t length = 1; length < LONG_BURST && garble->coarse; length++)
        sum += BURST_WEIGHT * pow(garble->runs[length], REPEAT_POWER) *
               (double)logf((1 - JOINED) * theory->shares.bursts[length] + JOINED / LONG_BURST);
    return sum;
}

// Garbled polls repeat themselves and are broken or short; noise does not repeat, and another protocol is neither.
static bool rules_out_chance(const Garble *garble) {
    double pairs = 0, total = (double)garble->total;
    for (int byte = 0; byte < SYMBOL_ERROR; byte++) {
        double count = 0;
        for (int symbol = byte; symbol < SYMBOLS; symbol += SYMBOL_ERROR)
            count += garble->counts[symbol];
        pairs += count * (count - 1);
    }
    bool short_bursts = garble->bursts[1] + garble->bursts[2] + garble->bursts[3] > garble->total / 8;
    return pairs > 5 * total * total / 256 && (garble->has_errors || (short_bursts && !garble->coarse));
}

static bool has_ruling_byte(const Garble *garble) {
    enum { LONG_RUN = 12 };
    if (garble->total < LONG_RUN * garble->records)
        return false;
    for (int byte = 0; byte < SYMBOL_ERROR; byte++)
        if (3 * (garble->counts[byte] + garble->counts[byte | SYMBOL_LAST]) > garble->total)
            return true;
    return false;
}

// Swapped wires leave a frame about its length, and even coarse times show if the bytes come in ones and twos.
static bool is_too_sparse_for_frames(const Garble *garble) {
    return 4 * ((uint64_t)garble->bursts[1] + 2 * (uint64_t)garble->bursts[2] + 3 * (uint64_t)garble->bursts[3]) >
           3 * (uint64_t)garble->total;
}

// Other protocols have bursts of any length, so the runs choose only among the wrong set-ups.
static size_t best_by_runs_too(const Garble *garble, double scores[MAX_THEORIES], size_t best) {
    for (size_t i = 0; i < garble->theory_count; i++)
        scores[i] += likelihood_of_runs(garble, &garble->theories[i]);
    for (size_t i = 0; i < garble->theory_count; i++)
        best = !garble->theories[i].innocent && scores[i] > scores[best] ? i : best;
    return best;
}

// The best theory of another rate, if it comes close; else NULL.
static const Theory *rival_of(const Garble *garble, const double scores[MAX_THEORIES], size_t best) {
    const Theory *chosen = &garble->theories[best], *rival = NULL;
    double rival_score = scores[best] - (chosen->inverted ? MARGIN + RIVAL_MARGIN : RIVAL_MARGIN);
    for (size_t i = 0; i < garble->theory_count; i++) {
        const Theory *theory = &garble->theories[i];
        if (!theory->innocent && theory->sender.baud != chosen->sender.baud && scores[i] > rival_score) {
            rival = theory;
            rival_score = scores[i];
        }
    }
    return rival;
}

GarbleTheory garble_weigh(Garble *garble) {
    GarbleTheory result = {.heard_as = garble->line};
    if (garble->strangers)
        result.stranger = strangers_view(garble->strangers);
    if (garble->total < FEWEST_BYTES || result.stranger.name || result.stranger.text || result.stranger.checksum_fits)
        return result;
    result.clean = garble->sees_errors && garble->marked <= garble->total / 100;
    if (!garble->theory_count)
        make_theories(garble);
    double scores[MAX_THEORIES] = {0}, innocent = -INFINITY;
    size_t best = garble->theory_count - 1;
    bool patterned = rules_out_chance(garble);
    for (size_t i = garble->theory_count; i-- > 0;) {
        // The theories stand in the order of how common they are, which settles near ties.
        scores[i] = likelihood(garble, &garble->theories[i]) - 0.4 * (double)i;
        if (garble->theories[i].inverted && is_too_sparse_for_frames(garble))
            scores[i] = -INFINITY;
        if (garble->theories[i].innocent)
            innocent = patterned && garble->theories[i].random ? innocent : fmax(innocent, scores[i]);
        else if (scores[i] > scores[best])
            best = i;
    }
    if (scores[best] < innocent + MARGIN + MARGIN_PER_BYTE * pow((double)garble->total, REPEAT_POWER))
        return result;
    best = best_by_runs_too(garble, scores, best);
    const Theory *chosen = &garble->theories[best], *rival = rival_of(garble, scores, best);
    // A faster bus is sampled at random places, so it makes no long runs of one byte.
    if (chosen->sender.baud > garble->line.baud && !garble->has_errors && has_ruling_byte(garble))
        return result;
    result.by_values_alone = !garble->has_errors && garble->coarse;
    result.kind = chosen->inverted ? GARBLE_SWAPPED : GARBLE_SETTINGS;
    result.sent_as = chosen->sender;
    result.doubts_wires = rival && rival->inverted != chosen->inverted;
    result.rival_baud = rival && !rival->inverted ? rival->sender.baud : 0;
    return result;
}

static void count_symbol(Garble *garble, int symbol, bool ends_burst) {
    garble->counts[symbol | (ends_burst ? SYMBOL_LAST : 0)]++;
    garble->burst++;
    if (ends_burst) {
        garble->bursts[MIN(garble->burst, LONG_BURST)]++;
        garble->burst = 0;
    }
}

void garble_add(Garble *garble, const Frame *frame) {
    if (!line_equal(frame->line, garble->line)) {
        garble_forget(garble);
        garble->line = frame->line;
        garble->theory_count = 0;
    }
    if (garble->total > UINT32_MAX / 2)
        return;
    Nanos char_time = line_char_time(frame->line), limit = line_pause_limit(frame->line);
    size_t at = 0;
    if (!garble->strangers)
        garble->strangers = strangers_new();
    strangers_add(garble->strangers, frame);
    garble->records++;
    garble->runs[MIN(frame->bytes.length, LONG_BURST)] += frame_is_timed(frame);
    garble->sees_errors = frame->observer.marks == MARKS_BYTE;
    for (size_t i = 0; frame->errors && i < frame->bytes.length; i++)
        garble->marked += frame->errors[i] != 0;
    garble->has_errors |=
        frame->errors && frame->observer.marks != MARKS_PACKET && frame->observer.marks != MARKS_COUNTED;
    for (const Piece *piece = frame->pieces; piece < frame->pieces + frame->piece_count; piece++) {
        garble->coarse |= piece->late == LATE_UNTIMED || piece->late > limit;
        bool silence = piece->time - (Nanos)piece->length * char_time - garble->pending_end > limit;
        for (size_t i = 0; i < piece->length; i++, at++, garble->total++) {
            if (garble->pending)
                count_symbol(garble, garble->pending - 1, silence && i == 0);
            garble->pending = 1 + (frame->bytes.data[at] |
                                   (garble->has_errors && frame->errors && frame->errors[at] ? SYMBOL_ERROR : 0));
        }
        garble->pending_end = piece->time;
    }
}

SELDOM void garble_forget(Garble *garble) {
    strangers_free(garble->strangers);
    garble->strangers = NULL;
    garble->marked = garble->records = 0;
    if (garble->total) {
        memset(garble->counts, 0, sizeof garble->counts);
        memset(garble->bursts, 0, sizeof garble->bursts);
        memset(garble->runs, 0, sizeof garble->runs);
    }
    garble->total = garble->burst = 0;
    garble->pending = 0;
    garble->has_errors = garble->coarse = false;
}

size_t garble_bytes(const Garble *garble) {
    return garble->total;
}
