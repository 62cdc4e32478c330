#include "daemon/api/exchange.h"

#include "daemon/api/task.h"
#include "protocol/json/emit.h"

void exchange_init(struct exchange *exchange, void (*answered)(struct exchange *exchange)) {
    *exchange = (struct exchange){.answered = answered};
    list_init(&exchange->link);
}

void exchange_withdraw(struct exchange *exchange) {
    list_remove(&exchange->link);
    task_cancel(exchange->task);
    exchange->task = NULL;
}

static void finish_body(struct response *response) {
    buffer_finish(&response->body);
    if (response->raw.release) {
        response->raw.release(response->raw.owner);
        response->raw = (struct raw_body){0};
    }
}

void exchange_finish(struct exchange *exchange) {
    exchange_withdraw(exchange);
    target_finish(&exchange->target);
    finish_body(&exchange->response);
}

void response_refuse(struct response *response, const struct problem *problem) {
    finish_body(response);
    *response = (struct response){.status = problem_status(problem), .is_problem = true};
    emit_object_begin(&response->body, NULL);
    emit_problem_members(&response->body, problem);
    emit_object_end(&response->body);
}
