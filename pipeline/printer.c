#include "pipeline/printer.h"

#include <errno.h>
#include <stdlib.h>

#include "pipeline/spool.h"
#include "pipeline/terminal.h"
#include "platform/file.h"

struct Printer {
    Format format;
    Style style;
    Spool *spool;
    int error;
};

static bool write_out(void *context, Bytes text) {
    Printer *printer = context;
    printer->error = file_write(STANDARD_OUTPUT, text);
    return !printer->error;
}

Printer *printer_open(const Settings *settings, bool live) {
    Printer *printer = allocate(1, sizeof *printer);
    printer->format = settings->format;
    printer->style = style_for(STANDARD_OUTPUT);
    printer->style.show_bytes = settings->show_bytes;
    printer->spool = spool_new(write_out, printer, live, 4 * MILLISECOND);
    if (printer->format == FORMAT_CSV)
        put_csv_header(spool_buffer(printer->spool));
    return printer;
}

APART void printer_add(Printer *printer, const Record *record) {
    Buffer *out = spool_buffer(printer->spool);
    if (printer->format == FORMAT_TEXT)
        put_record_text(out, &printer->style, record);
    else
        (printer->format == FORMAT_JSONL ? put_record_json : put_record_csv)(out, record);
    spool_send(printer->spool, false);
}

void printer_flush(Printer *printer) {
    spool_send(printer->spool, true);
}

bool printer_is_sound(const Printer *printer) {
    return spool_is_sound(printer->spool);
}

bool printer_close(Printer *printer, Problem *problem) {
    bool done = spool_close(printer->spool, problem);
    if (printer->error && printer->error != EPIPE)
        done = FAIL(problem, "cannot write to standard output: %s", strerror(printer->error));
    free(printer);
    return done;
}
