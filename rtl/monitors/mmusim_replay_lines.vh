// The part of mmusim_replay that reads the file which +stimulus=FILE names, and says what each line calls for.

localparam integer WORD_BYTES = 24;
localparam integer MOST_OPEN = 256;
typedef reg [8*WORD_BYTES-1:0] word_t;

typedef struct packed {
  reg [63:0] vaddr, satp, hgatp;
  reg store, fetch, user, sum, mxr, vmxr, guest, hlv, hlvx, machine, mprv;
} request_t;

reg [8*1024-1:0] path;
integer stimulus, line_number = 0;
reg has_ended = 0;

// What the line has.
word_t verb;
integer numbers;
reg [63:0] number[0:2];  // Those that follow the verb.
reg [63:0] hart, id;
reg has_id, has_error;
request_t request;

// A request with an id is made when its answer is reached, by when the log has shown what it read.
integer open_count = 0;
reg [63:0] open_id[0:MOST_OPEN-1];
reg [3*64+10:0] open_request[0:MOST_OPEN-1];

task refuse(input string problem);
  $fatal(1, "%0s:%0d: %0s.", path, line_number, problem);
endtask

task open_stimulus;
  if ($value$plusargs("stimulus=%s", path) == 0) $fatal(1, "Name a log, with +stimulus=FILE.");
  stimulus = $fopen(path, "r");
  if (stimulus == 0) $fatal(1, "%0s cannot be opened.", path);
endtask

// `previous` is the word before, unless that was a number.
task take_number(input word_t previous, input [63:0] value);
  if (previous == "hart") hart = value;
  else if (previous == "satp") request.satp = value;
  else if (previous == "hgatp") {request.guest, request.hgatp} = {1'b1, value};
  else if (previous == "id" || previous == "asid" || previous == "vmid") {has_id, id} = {1'b1, value};
  else if ((previous == verb || previous == 0) && numbers < 3) begin
    number[numbers] = value;
    numbers = numbers + 1;
  end
endtask

task take_word(input word_t word);
  case (word)
    "user": request.user = 1;
    "sum": request.sum = 1;
    "mxr": request.mxr = 1;
    "vmxr": request.vmxr = 1;
    "hlv": request.hlv = 1;
    "hlvx": request.hlvx = 1;
    "machine": request.machine = 1;
    "mprv": request.mprv = 1;
    "error": has_error = 1;
    "hart", "after": ;
    default: if (verb == 0) verb = word;
  endcase
endtask

// It leaves out an answer, a race and a comment, each of which runs to the end of the line.
task read_line;
  integer letter;
  word_t word, previous;
  reg [63:0] value;
  reg is_number, skips;
  {verb, hart, id, has_id, has_error, request, word, previous, value, skips} = 0;
  {is_number, numbers, number[0], letter} = {1'b1, 32'b0, 64'b0, 32'b0};
  line_number = line_number + 1;
  while (letter != "\n" && letter != -1) begin
    letter = $fgetc(stimulus);
    if (letter >= "A" && letter <= "Z") letter = letter + 32;
    if (letter > " " && letter != "#") begin
      word = {word[8*WORD_BYTES-9:0], letter[7:0]};
      if (letter >= "0" && letter <= "9") value = {value[59:0], letter[3:0]};
      else if (letter >= "a" && letter <= "f") value = {value[59:0], letter[3:0] + 4'd9};
      else if (word != "0x") is_number = 0;
    end else begin
      if (word == "=>" || word == "while") skips = 1;
      if (word != 0 && !skips) begin
        if (is_number) take_number(previous, value);
        else take_word(word);
        previous = is_number ? 0 : word;
      end
      if (letter == "#") skips = 1;
      {word, value, is_number} = 1;
    end
  end
  has_ended = letter == -1 && verb == 0;
  {request.vaddr, request.store, request.fetch} = {number[0], verb == "store", verb == "fetch"};
endtask

task close_request(input [63:0] wanted, input is_made);
  integer place;
  for (place = 0; place < open_count; place = place + 1) begin
    if (open_id[place] == wanted) begin
      if (is_made) do_request(open_request[place]);
      open_count = open_count - 1;
      open_id[place] = open_id[open_count];
      open_request[place] = open_request[open_count];
    end
  end
endtask

task open_the_request;
  close_request(id, 0);
  if (open_count == MOST_OPEN) refuse("too many requests are open");
  open_id[open_count] = id;
  open_request[open_count] = request;
  open_count = open_count + 1;
endtask

// A read shows what memory held. The design makes its own writes, but another hart's are stores to it.
task replay_line;
  if (verb == "set" || verb == "read" || verb == "write" && hart != 64'(HART)) begin
    do_store(number[0], number[1], has_error);
  end else if (verb == "reset" || verb == "restart" && hart == 64'(HART)) begin
    open_count = 0;
    do_reset(verb == "reset");
  end else if (hart == 64'(HART)) begin
    case (verb)
      "load", "store", "fetch": begin
        if (has_id) open_the_request;
        else do_request(request);
      end
      "answer": close_request(number[0], 1);
      "abort": if (has_id) close_request(id, 0);
      "fence", "hfence.vvma", "hfence.gvma": do_fence;
      "pmp": do_pmp(number[0], number[1][7:0], number[2]);
      0, "write": ;
      default: refuse("this is no operation");
    endcase
  end
endtask
