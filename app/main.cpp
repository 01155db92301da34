#include "app/command_line.h"

int main(int count, char** arguments) {
  return velia::run_command_line(count, arguments);
}
