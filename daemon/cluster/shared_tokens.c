#include "daemon/cluster/shared_tokens.h"

#include <stdlib.h>

#include "daemon/api/hub.h"
#include "daemon/base/log.h"
#include "protocol/base/alloc.h"

/* They came in under rules that no longer hold. */
static void shut_out_peers(struct api *api) {
    list_for_each (link, &api->services.peers) {
        struct peer *peer = CONTAINER_OF(link, struct peer, link);
        if (peer->role != ROLE_MEMBER) {
            peer->role = ROLE_NOBODY;
            hub_forget(peer);
        }
    }
}

void shared_tokens_adopt(struct api *api, const struct cluster_settings *settings,
                         const struct roster *roster, char **adopted) {
    const char *tokens = roster->tokens.value;
    if (roster->secret.value) {
        access_set_member_secret(api->access, roster->secret.value);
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
        shut_out_peers(api);
    }
}
