// The verdict and the closing summary, for a terminal.
#include <stdlib.h>

#include "output/describe.h"
#include "output/escape.h"
#include "output/verdict/verdict.h"

// Beyond this many causes, each gets less, so that the verdict still fits a screen.
enum { CAUSES_IN_FULL = 3, INDENT = 4, DEVICE_WIDTH = 12 };

static void put_suggestions(Buffer *out, const Style *style, const Summary *summary) {
    Buffer flags = {0};
    for (size_t i = 0; i < SLOTS; i++) {
        const char *name = summary->stations[i] ? summary_suggestion(summary, summary->stations[i]) : NULL;
        if (name)
            put_format(&flags, "%s -d %d=%s", flags.length ? "" : "The traffic suggests a known device. If so, add",
                       summary->stations[i]->station, name);
    }
    if (flags.length)
        put_paragraph(out, style, 0, buffer_text(&flags));
    buffer_free(&flags);
}

static void put_totals(Buffer *out, const Summary *summary) {
    put_format(out, "%llu good frame%s, %llu damaged, %llu byte%s of noise", (unsigned long long)summary->good,
               plural(summary->good), (unsigned long long)summary->damaged, (unsigned long long)summary->noise_bytes,
               plural(summary->noise_bytes));
    if (summary->timed)
        put_format(out, " in %s", duration(summary->last - summary->first).text);
    if (summary->serial && summary->timed)
        put_format(out, " at %s; bus load %.0f %%", line_name(summary->line).text, 100 * summary_load(summary));
    put_char(out, '.');
    if (summary->redacted)
        put_text(out, " Secret registers are blanked.");
}

static void put_headline(Buffer *out, const Style *style, const Cause *cause) {
    Buffer text = {0};
    put_cause_headline(&text, cause);
    put_ink(out, style, severity_ink(cause_severity(cause)));
    put_paragraph(out, style, 0, buffer_text(&text));
    put_ink(out, style, INK_PLAIN);
    buffer_free(&text);
}

void put_closing(Buffer *out, const Style *style, const Summary *summary) {
    Buffer text = {0};
    put_totals(&text, summary);
    put_paragraph(out, style, 0, buffer_text(&text));
    Causes *causes = summary_causes(summary);
    for (size_t i = 0; i < MIN(causes->count, CAUSES_IN_FULL); i++)
        put_headline(out, style, &causes->items[i]);
    FindingKind kinds[FINDING_KINDS];
    size_t count = summary_problems(summary, kinds);
    text.length = 0;
    for (size_t i = 0; i < count; i++)
        put_format(&text, "%s%llu %s%s", i ? ", " : "Findings: ", (unsigned long long)summary->tallies[kinds[i]].count,
                   finding_info(kinds[i])->id, i + 1 == count ? ". " : "");
    if (count || causes->count) {
        put_text(&text, "'tap485 check' gives the verdict.");
        put_paragraph(out, style, 0, buffer_text(&text));
    }
    text.length = 0;
    if (summary_coarse_checks(summary, kinds) || summary->stalls.count || summary->stalls.torn_frames) {
        put_timing_quality(&text, summary);
        put_paragraph(out, style, 0, buffer_text(&text));
    }
    put_suggestions(out, style, summary);
    buffer_free(&text);
    free(causes);
}

static void put_example(Buffer *text, const Summary *summary, const Example *example) {
    put_format(text, "record %llu", (unsigned long long)example->n);
    if (summary->timed) {
        put_text(text, ", ");
        put_time(text, example->t, SECOND, 3);
        put_text(text, " s");
    }
    // In a long capture, the hour is what matches the plant's own log.
    if (summary->origin && summary->last - summary->first > 600 * SECOND) {
        put_text(text, ", ");
        put_date(text, summary->origin + example->t);
    }
}

// A finding that is its own cause says all in its examples.
static void put_examples(Buffer *out, const Style *style, const Summary *summary, const Tally *tally, size_t most) {
    Buffer text = {0};
    for (size_t i = 0; i < MIN(tally->example_count, most); i++) {
        text.length = 0;
        put_text(&text, i ? "Also at " : "First at ");
        put_example(&text, summary, &tally->examples[i]);
        put_format(&text, ": %s.", tally->examples[i].finding.text);
        put_paragraph(out, style, INDENT, buffer_text(&text));
    }
    buffer_free(&text);
}

// `room` is how many examples it may have; with none, it gets one and no cure.
static void put_cause(Buffer *out, const Style *style, const Summary *summary, const Cause *cause, size_t room) {
    put_headline(out, style, cause);
    Buffer text = {0};
    if (cause->by_examples) {
        put_examples(out, style, summary, &summary->tallies[cause->kind - CAUSE_OWN], MAX(room, 1));
    } else {
        put_cause_evidence(&text, summary, cause);
        put_char(&text, ' ');
    }
    if (!cause->by_examples || cause->count > cause->explains[cause->kind - CAUSE_OWN])
        put_cause_explains(&text, cause);
    if (text.length)
        put_paragraph(out, style, INDENT, buffer_text(&text));
    text.length = 0;
    put_format(&text, "Try: %s", cause->cure);
    if (room && !cause->advises)
        put_paragraph(out, style, INDENT, buffer_text(&text));
    buffer_free(&text);
}

static void put_problem(Buffer *out, const Style *style, const Summary *summary, FindingKind kind) {
    const FindingInfo *info = finding_info(kind);
    const Tally *tally = &summary->tallies[kind];
    Buffer text = {0};
    put_format(&text, "%s %s: ", severity_name(info->severity), info->id);
    put_tally_spread(&text, tally);
    put_text(&text, ". First at ");
    put_example(&text, summary, tally->examples);
    put_char(&text, '.');
    put_paragraph(out, style, 0, buffer_text(&text));
    // No cause speaks for these.
    if (info->severity == SEVERITY_NOTE && kind != FINDING_RETRY) {
        text.length = 0;
        put_format(&text, "%s.", tally->examples[0].finding.text);
        put_paragraph(out, style, INDENT, buffer_text(&text));
    }
    buffer_free(&text);
}

static void put_station(Buffer *out, const Style *style, const StationSummary *station) {
    put_format(out, "%7d  ", station->station);
    put_padded_text(out, station->device ? station->device->id : "-", DEVICE_WIDTH);
    put_format(out, "%9llu %8llu", (unsigned long long)station->requests, (unsigned long long)station->answers);
    put_ink(out, style, station->errors ? INK_ERROR : INK_PLAIN);
    put_format(out, " %7llu", (unsigned long long)station->errors);
    put_ink(out, style, INK_PLAIN);
    ResponseEstimate times = response_estimate(&station->response);
    if (times.count)
        put_format(out, " %7.1f %7.1f %7.1f %7.1f", in_ms(times.least), in_ms(times.median), in_ms(times.p99),
                   in_ms(times.most));
    if (times.count && station->response.uncertainty)
        put_format(out, "  ±%.3g", in_ms(station->response.uncertainty));
    put_char(out, '\n');
}

static void put_stations(Buffer *out, const Style *style, const Summary *summary, const Causes *causes) {
    bool any = false;
    for (size_t i = 0; i < SLOTS; i++) {
        const StationSummary *station = summary->stations[slot_in_order(i)];
        if (!summary_lists_station(station, causes))
            continue;
        if (!any) {
            put_ink(out, style, INK_BOLD);
            put_text(out, "\nstation  device       requests  answers  errors");
            put_text(out, summary->timed ? "  min ms  median    99 %  max ms\n" : "\n");
            put_ink(out, style, INK_PLAIN);
        }
        any = true;
        put_station(out, style, station);
    }
}

void put_verdict_text(Buffer *out, const Style *style, const Summary *summary) {
    Causes *causes = summary_causes(summary);
    Buffer text = {0};
    put_verdict_sentence(&text, summary, causes);
    put_ink(out, style, INK_BOLD);
    put_paragraph(out, style, 0, buffer_text(&text));
    put_ink(out, style, INK_PLAIN);
    if (causes->count)
        put_char(out, '\n');
    for (size_t i = 0; i < causes->count; i++)
        put_cause(out, style, summary, &causes->items[i],
                  causes->count <= CAUSES_IN_FULL ? MAX_EXAMPLES : i < CAUSES_IN_FULL);
    FindingKind kinds[FINDING_KINDS];
    size_t count = summary_problems(summary, kinds);
    if (count)
        put_char(out, '\n');
    for (size_t i = 0; i < count; i++)
        put_problem(out, style, summary, kinds[i]);
    put_stations(out, style, summary, causes);
    if (summary->records) {
        put_char(out, '\n');
        text.length = 0;
        put_totals(&text, summary);
        put_paragraph(out, style, 0, buffer_text(&text));
    }
    if (summary->good) {
        text.length = 0;
        put_timing_quality(&text, summary);
        put_paragraph(out, style, 0, buffer_text(&text));
        put_suggestions(out, style, summary);
    }
    buffer_free(&text);
    free(causes);
}
