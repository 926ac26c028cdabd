// The short version, to paste into a ticket.
#include <math.h>
#include <stdlib.h>

#include "output/describe.h"
#include "output/escape.h"
#include "output/report/html.h"
#include "output/report/phrases.h"
#include "output/verdict/verdict.h"

enum { MAX_PROBLEMS = 8, MAX_STATIONS = 12, MAX_LINE = 200 };

// Rewrites what has been put since `start`. It also keeps trackers from making links and mentions of it.
static void escape_markdown(Buffer *out, size_t start) {
    Buffer text = {0};
    escape_terminal(out, start);
    put_text(&text, buffer_text(out) + start);
    out->length = start;
    for (const char *at = buffer_text(&text); *at; at++) {
        bool links =
            strncmp(at, "://", 3) == 0 || (*at == '.' && at - text.data >= 3 && strncmp(at - 3, "www", 3) == 0);
        // Older dialects know no backslash before these.
        if (strchr("<>&|~@$", *at) || links)
            put_format(out, "&#%d;", *at);
        else
            put_format(out, "%s%c", strchr("\\`*_[]{}#", *at) ? "\\" : "", *at);
    }
    buffer_free(&text);
}

static void put_markdown(Buffer *out, const char *text) {
    size_t start = out->length;
    for (; *text; text++)
        put_char(out, (char)(*text == '\n' || *text == '\r' ? ' ' : *text));
    escape_markdown(out, start);
}

static void put_facts(Buffer *out, const Report *report) {
    const Summary *summary = report->summary;
    if (report->source) {
        put_text(out, "- Capture: ");
        put_markdown(out, report->source);
        if (summary->origin && summary->timed) {
            put_text(out, ", ");
            put_date(out, summary->origin + summary->first);
        }
        put_char(out, '\n');
    }
    if (!summary->bytes)
        return;
    put_format(out, "- Line: %s%s", summary->serial ? line_name(summary->line).text : "network",
               summary->good ? ", " : "");
    put_protocol_names(out, summary);
    put_format(out, "\n- Frames: %s sound, %s damaged, %s bytes of noise", grouped(summary->good).text,
               grouped(summary->damaged).text, grouped(summary->noise_bytes).text);
    if (summary->timed)
        put_format(out, " in %s", duration(summary->last - summary->first).text);
    put_text(out, "\n- Timing: ");
    put_timing_sentence(out, summary);
    put_char(out, '\n');
}

// An indented block, which nothing on one line can end.
static void put_frame_line(Buffer *out, const Record *record) {
    static const char *const ARROWS[] = {" ", ">", "<"};
    put_format(out, "    %llu %s ", (unsigned long long)record->n, ARROWS[record->frame->role]);
    size_t start = out->length;
    put_frame_bytes(out, record->frame);
    put_text(out, "   ");
    if (record->message || record->frame->kind == FRAME_EVENT)
        put_description(out, record);
    else
        put_text(out, frame_kind_name(record->frame->kind));
    if (out->length - start > MAX_LINE) {
        for (out->length = start + MAX_LINE; (out->data[out->length] & 0xC0) == 0x80;)
            out->length--;
        put_text(out, " ...");
    }
    escape_terminal(out, start);
    put_char(out, '\n');
}

// In an indented block, where the bars line up.
static void put_picture(Buffer *out, const Picture *picture) {
    enum { WIDEST_BAR = 30 };
    static const char *const HEIGHTS[] = {"_", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    double tallest = tallest_bar(picture);
    if (tallest <= 0)
        return;
    put_format(out, "    %s\n", picture->title);
    if (picture->is_scale) {
        put_format(out, "    %s ", picture->bars[0].label);
        for (size_t i = 0; i < picture->count; i++) {
            put_text(out, i && picture->bars[i].marked && !picture->bars[i - 1].marked ? "|" : "");
            put_text(out, HEIGHTS[(size_t)ceil(8 * picture->bars[i].value / tallest)]);
        }
        put_format(out, " %s\n\n", picture->bars[picture->count - 1].label);
        return;
    }
    for (const Bar *bar = picture->bars; bar < picture->bars + MIN(picture->count, NAMED_BARS); bar++) {
        put_format(out, "    %-15s", bar->label);
        for (int i = 0; i < (int)ceil(WIDEST_BAR * bar->value / tallest); i++)
            put_text(out, "█");
        put_format(out, " %s\n", bar_value(bar).text);
    }
    put_char(out, '\n');
}

static void put_cause(Buffer *out, const Summary *summary, const Cause *cause) {
    put_text(out, "**");
    size_t start = out->length;
    put_cause_headline(out, cause);
    escape_markdown(out, start);
    put_text(out, "** ");
    start = out->length;
    // The findings below say the same.
    if (!cause->by_examples) {
        put_cause_evidence(out, summary, cause);
        put_char(out, ' ');
    }
    put_format(out, "Try: %s", cause->cure);
    escape_markdown(out, start);
    put_text(out, "\n\n");
    put_picture(out, &cause->picture);
}

static void put_problem(Buffer *out, const Report *report, FindingKind kind) {
    const Excerpt *excerpt = &report->excerpt;
    const FindingInfo *info = finding_info(kind);
    const Tally *tally = &report->summary->tallies[kind];
    const Example *example = &tally->examples[0];
    put_format(out, "\n**%s** (%s `%s`, ", info->headline, severity_name(info->severity), info->id);
    put_tally_spread(out, tally);
    put_text(out, "). ");
    size_t start = out->length;
    put_finding_sentence(out, &example->finding);
    escape_markdown(out, start);
    put_char(out, '\n');
    size_t index = excerpt_find(excerpt, example->n);
    if (index == excerpt->count || info->severity == SEVERITY_NOTE)
        return;
    index = excerpt_home(excerpt, index, &example->finding);
    put_char(out, '\n');
    if (excerpt_request(excerpt, index) != index)
        put_frame_line(out, excerpt_record(excerpt, excerpt_request(excerpt, index)));
    put_frame_line(out, excerpt_record(excerpt, index));
}

static void put_station(Buffer *out, const StationSummary *station) {
    ResponseEstimate times = response_estimate(&station->response);
    put_format(out, "| %d | ", station->station);
    put_markdown(out, station->device ? station->device->title : "no profile");
    put_format(out, " | %s | %s | %s | ", grouped(station->requests).text, grouped(station->answers).text,
               grouped(station->errors).text);
    if (times.count) {
        put_response_time(out, times.median, station->response.uncertainty);
        put_text(out, ", ");
        put_response_time(out, times.most, station->response.uncertainty);
    }
    put_format(out, " | %s |\n", station->limits.response ? duration(station->limits.response).text : "");
}

static void put_stations(Buffer *out, const Summary *summary) {
    bool chosen[SLOTS];
    size_t total, count = choose_stations(summary, MAX_STATIONS, chosen, &total);
    if (!count)
        return;
    put_text(out, "\n### Stations\n\n| Station | Device | Requests | Replies | Errors | Response: median, slowest | "
                  "Manual's limit |\n|--:|---|--:|--:|--:|---|---|\n");
    for (size_t i = 0; i < SLOTS; i++)
        if (chosen[slot_in_order(i)])
            put_station(out, summary->stations[slot_in_order(i)]);
    if (total > count)
        put_format(out, "\n%zu more stations are left out.\n", total - count);
}

static void put_remarks(Buffer *out, const Excerpt *excerpt) {
    for (size_t i = 0, count = 0; i < excerpt->count && count < MAX_PROBLEMS; i++) {
        const Record *record = excerpt_record(excerpt, i);
        if (!has_remark(record))
            continue;
        put_format(out, "%s\nRecord %llu: ", count++ ? "" : "\n### Remarks\n", (unsigned long long)record->n);
        put_markdown(out, record->note);
        put_text(out, "\n\n");
        put_frame_line(out, record);
    }
}

void put_report_markdown(Buffer *out, const Report *report) {
    put_text(out, "## ");
    put_markdown(out, report_title(report));
    put_text(out, "\n\n**");
    Causes *causes = summary_causes(report->summary);
    put_verdict_sentence(out, report->summary, causes);
    put_text(out, "**\n\n");
    if (report->note && *report->note) {
        put_text(out, "Note: ");
        put_markdown(out, report->note);
        put_text(out, "\n\n");
    }
    for (size_t i = 0; i < MIN(causes->count, MAX_PROBLEMS); i++)
        put_cause(out, report->summary, &causes->items[i]);
    free(causes);
    put_facts(out, report);
    Buffer text = {0};
    put_alterations(&text, report);
    if (text.length)
        put_format(out, "- %s\n", buffer_text(&text));
    buffer_free(&text);
    FindingKind kinds[FINDING_KINDS];
    size_t count = summary_problems(report->summary, kinds);
    put_text(out, count ? "\n### Findings\n" : "");
    for (size_t i = 0; i < MIN(count, MAX_PROBLEMS); i++)
        put_problem(out, report, kinds[i]);
    for (size_t i = MAX_PROBLEMS; i < count; i++)
        put_format(out, "%s`%s` (%s)%s", i == MAX_PROBLEMS ? "\nAlso: " : "", finding_info(kinds[i])->id,
                   grouped(report->summary->tallies[kinds[i]].count).text, i + 1 < count ? ", " : ".\n");
    put_remarks(out, &report->excerpt);
    put_stations(out, report->summary);
    put_text(out, "\nMade by tap485 " TAP485_VERSION ".\n");
}
