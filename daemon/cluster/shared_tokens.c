#include "daemon/cluster/shared_tokens.h"

#include <stdlib.h>

#include "daemon/api/hub.h"
#include "daemon/base/log.h"
#include "daemon/base/warning.h"
#include "daemon/lockstep/lockstep.h"
#include "protocol/access/token_file.h"
#include "protocol/base/alloc.h"

/* Of those whose token is gone or has another role. Their transport then closes them. */
static size_t shut_out_peers(struct api *api) {
    size_t count = 0;
    list_for_each (link, &api->services.peers) {
        struct peer *peer = CONTAINER_OF(link, struct peer, link);
        if (peer->role == ROLE_MEMBER || peer->role == ROLE_NOBODY || peer->is_relayed ||
            peer->role == access_role_of_mark(api->access, peer->token_mark)) {
            continue;
        }
        peer->role = ROLE_NOBODY;
        hub_forget(peer);
        api->services.cluster->forget(api->services.cluster, peer);
        lockstep_forget(api->services.lockstep, peer);
        count++;
    }
    return count;
}

static void compare_own_file(const struct election *election) {
    if (election->tokens_replace || !election->shared_tokens ||
        strcmp(election->tokens, election->shared_tokens) == 0) {
        warning_clear("tokens");
    } else {
        warning_raise("tokens",
                      "another daemon has given the cluster other tokens, but this one still takes "
                      "those of its own token file; give it the same file, and restart it");
    }
}

char *shared_tokens_from(const char *file) {
    if (!file) {
        return NULL;
    }
    struct buffer text = {0};
    for (size_t length; *file; file += length) {
        length = strcspn(file, "\r\n");
        length += file[length] != '\0';
        size_t indent = strspn(file, " \t");
        if (strncmp(file + indent, "visit", strlen("visit")) == 0) {
            buffer_append_text(&text, TOKEN_NEW_ROLE_PREFIX);
            buffer_append(&text, file + indent, length - indent);
        } else {
            buffer_append(&text, file, length);
        }
    }
    char *shared = must_copy_text(buffer_text(&text));
    buffer_finish(&text);
    return shared;
}

void shared_tokens_adopt(struct api *api, const struct cluster_settings *settings,
                         const struct election *election, char **adopted) {
    const char *tokens = election->shared_tokens;
    if (election->roster.secret.value) {
        access_set_member_secret(api->access, election->roster.secret.value);
    }
    if (settings->tokens_are_given) {
        compare_own_file(election);
    }
    if (!tokens || settings->tokens_are_given || settings->no_auth ||
        (*adopted && strcmp(*adopted, tokens) == 0)) {
        return;
    }
    free(*adopted);
    *adopted = must_copy_text(tokens);
    bool was_open = !access_requires_token(api->access);
    struct problem problem;
    /* The file is for `camrigctl` on this machine. */
    if (!access_set_tokens(api->access, tokens, strlen(tokens), &problem) ||
        !state_folder_write(settings->folder, "tokens", tokens, false, &problem)) {
        log_error("the cluster's tokens: %s", problem.detail);
    }
    if (was_open && access_requires_token(api->access)) {
        log_info("the cluster has tokens, so this daemon requires them too");
    }
    size_t count = access_requires_token(api->access) ? shut_out_peers(api) : 0;
    if (count > 0) {
        log_info(
            "the cluster's tokens have changed; closing %zu WebSockets that lack one of the new",
            count);
    }
}
