#include "bench.h"
#include "board.h"

int main(void)
{
    board_init();
    for (;;)
        bench_receive(board_read());
}
