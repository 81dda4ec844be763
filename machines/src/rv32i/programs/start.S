# Start-up code: calls main, and reports its result to the host.
        .section .text.start, "ax"
        .globl _start
_start: la      sp, stack_top
        la      t0, trap
        csrw    mtvec, t0
        call    main
exit:   slli    a0, a0, 1
        ori     a0, a0, 1
        la      t0, tohost
        sw      a0, 0(t0)
        sw      zero, 4(t0)
1:      j       1b

# No trap is expected: exit with 128 plus the cause.
trap:   csrr    a0, mcause
        addi    a0, a0, 128
        j       exit

        .section .tohost, "aw"
        .balign 8
        .globl tohost, fromhost
tohost:   .dword 0
fromhost: .dword 0
        .size tohost, 8
        .size fromhost, 8
