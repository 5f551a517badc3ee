/* Updates a matrix whose rows are a page each, twice over: by rows, or with any argument by columns. */
#include <stdio.h>

enum { rows = 384, columns = 512, passes = 2 };

static volatile double matrix[rows][columns];

int main(int argc, char** argv) {
  (void)argv;
  for (int pass = 0; pass < passes; ++pass) {
    if (argc > 1) {
      for (int column = 0; column < columns; ++column) {
        for (int row = 0; row < rows; ++row) matrix[row][column] += row;
      }
    } else {
      for (int row = 0; row < rows; ++row) {
        for (int column = 0; column < columns; ++column) matrix[row][column] += row;
      }
    }
  }
  printf("%.0f\n", matrix[rows - 1][0]);
  return 0;
}
