# A kernel that runs one user process, again and again, in 4,096 words.
#
# Virtual page 0 is the page that holds the page table, so a process may rearrange its own pages.
# Other pages come on demand, read-only at first. `trap 0` exits with the result in r1, and any
# other trap yields. r6 and r7 belong to the kernel.

.equ RESULT, 0          # what the process last exited with
.equ EXITS, 1           # how often it did
.equ REFUSED, 2         # how many illegal instructions it tried
.equ KILLS, 3           # how often it ran out of memory
.equ FRAME, 4           # the page given out last
.equ READ_ONLY, 5       # not 0 while that page is write-protected
.equ SAVED, 6

.equ PAGE, 256
.equ VALID, 1
.equ PROTECTED, 2
.equ TABLE_A, 256       # the table moves between two pages
.equ TABLE_B, 512
.equ MEMORY, 4096

        j boot
        nop

handler:
        movs2i r7, ECA
        subi r7, r7, 2
        beqz r7, page_fault
        subi r7, r7, 1
        beqz r7, system_call
        nop

illegal:                # count it and skip it
        lw r7, REFUSED(r0)
        addi r7, r7, 1
        sw r7, REFUSED(r0)
        movs2i r7, EPC
resume_at_r7:
        movi2s EDPC, r7
        addi r7, r7, 1
        movi2s EPC, r7
        rfe

page_fault:             # give a little more, and let the process try again
        movs2i r6, PTO
        movs2i r7, PTL
        add r6, r6, r7  # the last entry
        lw r7, READ_ONLY(r0)
        beqz r7, grow
        lw r7, FRAME(r0)
        addi r7, r7, VALID
        sw r7, 0(r6)
        sw r0, READ_ONLY(r0)
        rfe
grow:
        addi r7, r7, PAGE
        sw r7, FRAME(r0)
        sw r7, READ_ONLY(r0)
        subi r7, r7, MEMORY
        beqz r7, kill
        addi r7, r7, MEMORY + VALID + PROTECTED
        sw r7, 1(r6)
        movs2i r7, PTL
        addi r7, r7, 1
        movi2s PTL, r7
        rfe

system_call:
        movs2i r7, EDATA
        beqz r7, exit
        sw r5, SAVED(r0)
        movs2i r6, PTO  # move the table to the other page, then yield
        movs2i r5, PTL
        sub r7, r0, r6
        addi r7, r7, TABLE_A + TABLE_B
        add r6, r6, r5
        add r7, r7, r5
copy:
        lw r5, 0(r6)
        sw r5, 0(r7)
        movs2i r5, PTO
        sub r5, r6, r5
        beqz r5, moved
        subi r6, r6, 1
        j copy
        subi r7, r7, 1
moved:
        addi r5, r7, VALID
        sw r5, 0(r7)    # virtual page 0 follows the table
        movi2s PTO, r7
        lw r5, SAVED(r0)
        trap 0
        rfe

kill:
        j count
        addi r6, r0, KILLS
exit:
        sw r1, RESULT(r0)
        addi r6, r0, EXITS
count:
        lw r7, 0(r6)
        addi r7, r7, 1
        sw r7, 0(r6)
        trap 0

boot:                   # a table of one entry, then user mode
        addi r6, r0, TABLE_A
        addi r7, r6, VALID
        sw r7, 0(r6)
        movi2s PTL, r0
        movi2s PTO, r6
        addi r7, r0, TABLE_B
        sw r7, FRAME(r0)
        sw r0, READ_ONLY(r0)
        addi r7, r0, 1
        movi2s EMODE, r7
        j resume_at_r7
        addi r7, r0, process

process:
