#include "dissectors/profile/last_reply.h"

#include <stdlib.h>

#include "core/hash.h"

static bool suits(const LastReply *reply, const ReplyKey *key) {
    return !reply ||
           (reply->key.slot == key->slot && reply->key.table == key->table && reply->key.address == key->address);
}

LastReply *last_reply_place(LastReplies *replies, const ReplyKey *key) {
    size_t at = hash_add(0, register_key(key->slot, (Table)key->table, key->address)) % KEPT_REPLIES;
    LastReply **place = &replies->places[suits(replies->places[at], key) ? at : at ^ 1];
    if (!*place || (*place)->room < (size_t)key->count) {
        free(*place);
        *place = allocate(1, sizeof(LastReply) + (size_t)key->count * sizeof(Value));
        (*place)->room = (size_t)key->count;
    }
    return *place;
}

void last_replies_free(LastReplies *replies) {
    for (size_t i = 0; i < KEPT_REPLIES; i++)
        free(replies->places[i]);
}
