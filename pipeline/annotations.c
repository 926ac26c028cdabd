#include "pipeline/annotations.h"

#include <stdio.h>
#include <stdlib.h>

void annotations_init(Annotations *annotations, const Remark *remarks, size_t count) {
    annotations->items = allocate(count, sizeof(Annotation));
    annotations->count = count;
    for (size_t i = 0; i < count; i++)
        annotations->items[i] = (Annotation){remarks[i].n, remarks[i].text};
}

void annotations_free(Annotations *annotations) {
    free(annotations->items);
}

void join_notes(char note[MAX_NOTE + 1], const char *text) {
    if (strstr(note, text))
        return;
    char joined[MAX_NOTE + 2] = "";
    snprintf(joined, sizeof joined, "%s%s%s", note, *note ? "; " : "", text);
    size_t length = MIN(strlen(joined), MAX_NOTE);
    while (length && (joined[length] & 0xC0) == 0x80)
        length--;
    joined[length] = '\0';
    memcpy(note, joined, length + 1);
}

void annotations_add(Annotations *annotations, Record *record, const char *text) {
    if (record->note != annotations->note)
        snprintf(annotations->note, sizeof annotations->note, "%s", record->note ? record->note : "");
    join_notes(annotations->note, text);
    record->note = annotations->note;
}

APART void annotations_attach(Annotations *annotations, Record *record) {
    for (size_t i = 0; i < annotations->count; i++)
        if (annotations->items[i].n == record->n)
            annotations_add(annotations, record, annotations->items[i].text);
}

void annotations_mark_delivered(Annotations *annotations, uint64_t n) {
    for (size_t i = 0; i < annotations->count; i++)
        annotations->items[i].delivered |= annotations->items[i].n == n;
}
