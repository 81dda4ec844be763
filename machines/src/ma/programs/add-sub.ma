# Ten additions and subtractions, drawn once at random with their registers' values.

.reg r0, 137
.reg r1, 582
.reg r2, 867
.reg r3, 821

add r2, r0, r3
sub r3, r3, r1
add r3, r0, r3
sub r0, r3, r2
add r0, r2, r0
add r0, r0, r3
add r3, r0, r1
sub r3, r1, r2
add r1, r3, r2
add r3, r0, r1
halt
