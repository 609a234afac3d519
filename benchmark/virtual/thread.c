#include "virtual/thread.h"

#include "support/message.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

enum { GUARD_BYTES = 64 << 10, STACK_BYTES = 256 << 10 };

static _Noreturn void start(void);

#if defined(__x86_64__) && !defined(VIRTUAL_PORTABLE)

/* swapcontext makes a system call for the signal mask, which costs fifty times as much as this. */
struct context {
    uintptr_t *top;
};

enum { SAVED_REGISTERS = 6 };

void virtual_swap(struct context *from, const struct context *to);
__asm__(".pushsection .text\n"
        ".globl virtual_swap\n"
        ".hidden virtual_swap\n"
        ".type virtual_swap, @function\n"
        "virtual_swap:\n"
        "    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "    mov %rsp, (%rdi)\n"
        "    mov (%rsi), %rsp\n"
        "    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "    ret\n"
        ".size virtual_swap, . - virtual_swap\n"
        ".popsection\n");

static void prepare(struct context *context, char *stack, size_t bytes)
{
    uintptr_t *top = (uintptr_t *)(stack + bytes);
    *--top = 0; /* start's own return address, which ends a backtrace */
    *--top = (uintptr_t)start;
    context->top = top - SAVED_REGISTERS;
}

#else

#include <ucontext.h>

struct context {
    ucontext_t state;
};

static void virtual_swap(struct context *from, const struct context *to)
{
    swapcontext(&from->state, &to->state);
}

static void prepare(struct context *context, char *stack, size_t bytes)
{
    getcontext(&context->state);
    context->state.uc_stack = (stack_t){.ss_sp = stack, .ss_size = bytes};
    context->state.uc_link = NULL;
    makecontext(&context->state, start, 0);
}

#endif

static struct thread {
    struct context context;
    char *stack;
    void (*body)(uint32_t id);
} threads[VIRTUAL_MAX_THREADS + 1];

struct virtual_self virtual_self = {.id = VIRTUAL_HOST, .stack_bytes = UINTPTR_MAX};

static void start(void)
{
    const uint32_t id = virtual_self.id;
    threads[id].body(id);
    virtual_switch(VIRTUAL_HOST);
    die(STATUS_FAILED, "virtual thread %u was resumed after its end", id);
}

static char *map_stack(void)
{
    char *guard = mmap(NULL, GUARD_BYTES + STACK_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (guard == MAP_FAILED || mprotect(guard, GUARD_BYTES, PROT_NONE) != 0)
        die(STATUS_FAILED, "cannot map the stack of a virtual thread: %s", strerror(errno));
    return guard + GUARD_BYTES;
}

void virtual_spawn(uint32_t id, void (*body)(uint32_t id))
{
    struct thread *thread = &threads[id];
    if (!thread->stack)
        thread->stack = map_stack();
    thread->body = body;
    /* Staggered, or the tops of all stacks would compete for the same cache sets. */
    prepare(&thread->context, thread->stack, STACK_BYTES - (size_t)(id % 64) * 320);
}

void virtual_switch(uint32_t id)
{
    struct thread *from = &threads[virtual_self.id];
    virtual_self.id = id;
    virtual_self.stack = (uintptr_t)threads[id].stack;
    virtual_self.stack_bytes = id == VIRTUAL_HOST ? UINTPTR_MAX : STACK_BYTES;
    virtual_swap(&from->context, &threads[id].context);
}
