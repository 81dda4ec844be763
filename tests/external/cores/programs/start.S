# Calls main and reports its result through tohost. It uses no CSR: PicoRV32 has none.
        .section .text.start, "ax"
        .globl _start
_start: la      sp, stack_top
        call    main
        slli    a0, a0, 1
        ori     a0, a0, 1
        la      t0, tohost
        sw      a0, 0(t0)
        sw      zero, 4(t0)
idle:   j       idle

        .section .tohost, "aw"
        .globl tohost, fromhost
tohost:   .dword 0
fromhost: .dword 0
        .size tohost, 8
        .size fromhost, 8
