#include "emulation/flame/runtime.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <set>
#include <unordered_map>

#include "emulation/flame/addresses.hpp"
#include "emulation/flame/compiler.hpp"
#include "emulation/flame/mailbox.hpp"
#include "emulation/flame/shortfalls.hpp"
#include "emulation/model/vectors.hpp"
#include "emulation/model/work_meter.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace ballast::flame {

namespace {

constexpr std::size_t usual_steps = 20;
/// Counted costs: about a nanosecond for each basic block of the model's code, and a few for each call.
constexpr double flops_per_block = 40;
constexpr double flops_per_call = 400;

/// An agent's state starts with these words, and then has one for each board with a range: what it posted
/// there in the last step. Its memory follows.
enum Word : std::size_t { type_word, state_word, first_posts_word };

std::uint32_t& word(void* state, std::size_t index) { return static_cast<std::uint32_t*>(state)[index]; }
std::uint32_t word(const void* state, std::size_t index) {
  return static_cast<const std::uint32_t*>(state)[index];
}

/// FLAME lets a newborn agent take those turns of the iteration that are still to come. It joins the
/// population only when the step ends, so till then it acts from its parent's place, and its work is the
/// parent's.
struct Passenger {
  std::size_t newborn;
  /// The turn of the function that made it.
  std::size_t birth_turn;
};

/// A FLAME model on one rank.
class Runtime : public ForeignCode {
 public:
  Runtime(const std::filesystem::path& folder, bool trims_messages)
      : folder_(folder),
        package_(load_package(folder)),
        model_(package_->model),
        addresses_(model_),
        shortfalls_(*package_, folder) {
    for (std::size_t message = 0; message < model_.messages.size(); ++message) {
      const std::size_t board =
          std::ranges::find(package_->boards, message, &BoardPlan::message) - package_->boards.begin();
      mailboxes_.emplace_back(model_.messages[message],
                              board < package_->boards.size() ? std::optional(board) : std::nullopt,
                              trims_messages ? &package_->needed[message] : nullptr);
    }
    for (const AgentType& agent : model_.agents)
      exits_.emplace_back(std::max<std::size_t>(agent.states.size(), 1));
    for (std::size_t i = 0; i < model_.functions.size(); ++i)
      exits_[model_.functions[i].agent][model_.functions[i].from_state].push_back(i);
    words_ = first_posts_word + std::ranges::count(package_->boards, false, &BoardPlan::global);
    memory_offset_ = (words_ + 1) / 2 * sizeof(double);
  }

  [[nodiscard]] const Package& package() const { return *package_; }
  [[nodiscard]] const Addresses& addresses() const { return addresses_; }
  [[nodiscard]] const Mailbox& mailbox(std::size_t message) const { return mailboxes_[message]; }

  [[nodiscard]] std::size_t state_bytes() const {
    return memory_offset_ + std::ranges::max(model_.agents, {}, [](const AgentType& agent) {
                              return agent.memory.bytes;
                            }).memory.bytes;
  }

  void found(const AddFounder& add) const {
    ByteReader memories(package_->founder_memories);
    for (const Founder& founder : package_->founders)
      flame::unpack(model_.agents[founder.type].memory, memories,
                    begin_life(add(founder.position), founder.type));
  }

  /// Takes the agent through its functions, as far as they belong to this phase.
  void act(Turn& turn) {
    turn_ = &turn;
    if (std::exchange(passengers_step_, turn.step) != turn.step) passengers_.clear();
    const std::uint64_t blocks_before = *code_->blocks;
    if (!turn.deeds.died) {
      if (turn.phase == 0) begin_iteration();
      turn.deeds.died = advance(turn.state, std::nullopt);
      turn.deeds.displacement = offset_of(word(turn.state, type_word), memory_of(turn.state));
      if (turn.deeds.died) release(turn.state);
    }
    if (passengers_.contains(turn.agent)) advance_passengers(passengers_[turn.agent]);
    turn.effort += flops_per_block * static_cast<double>(*code_->blocks - blocks_before);
  }

  void start() override {
    void* library = dlopen((folder_ / library_file).c_str(), RTLD_NOW | RTLD_LOCAL);
    code_ = static_cast<const ballast_flame_code*>(library != nullptr ? dlsym(library, "ballast_flame_code")
                                                                      : nullptr);
    if (code_ == nullptr)
      throw InputError({model_.file}, fmt::format("its compiled code does not load: {}", dlerror()),
                       "check --compiler-flags");
    for (std::size_t i = 0; i < model_.constants.variables.size(); ++i) {
      const Variable& constant = model_.constants.variables[i];
      std::memcpy(code_->constants[i], package_->constants.data() + constant.offset, constant.bytes());
    }
  }

  void pack(const void* state, std::string& bytes) const override {
    for (std::size_t i = 0; i < words_; ++i) append_varint(bytes, word(state, i));
    flame::pack(record_of(state), static_cast<const char*>(state) + memory_offset_, bytes);
  }

  void unpack(ByteReader& bytes, void* state) const override {
    for (std::size_t i = 0; i < words_; ++i) word(state, i) = static_cast<std::uint32_t>(bytes.varint());
    flame::unpack(record_of(state), bytes, memory_of(state));
  }

  void release(void* state) const override { flame::release(record_of(state), memory_of(state)); }
  [[nodiscard]] std::size_t likely_packed_bytes() const override {
    return memory_offset_ + 4 * package_->largest_founder_bytes + state_bytes();
  }
  [[nodiscard]] bool has_position(const void* state) const override {
    return package_->positions[word(state, type_word)].exist();
  }
  [[nodiscard]] double posts(const void* state, std::size_t board) const override {
    return first_posts_word + board < words_ ? word(state, first_posts_word + board) : 0;
  }
  [[nodiscard]] std::uint64_t strays() const override { return shortfalls_.strays(); }
  [[nodiscard]] const char* running() const override {
    return running_ != nullptr ? running_->name.c_str() : nullptr;
  }

  void write_snapshot(const std::filesystem::path& folder, std::size_t steps_done,
                      std::span<const void* const> states) const override {
    const std::size_t iteration = package_->first_iteration + steps_done;
    OutputFile file(folder / fmt::format("{}.xml", iteration));
    const auto write_variables = [&](const Record& record, const char* memory) {
      for (const Variable& variable : record.variables)
        file.write(fmt::format("<{0}>{1}</{0}>\n", variable.name, xml_escaped(value_text(variable, memory))));
    };
    file.write(fmt::format("<states>\n<itno>{}</itno>\n<environment>\n", iteration));
    write_variables(model_.constants, package_->constants.data());
    file.write("</environment>\n");
    for (const void* state : states) {
      if (is_stuck(state)) continue;
      file.write(fmt::format("<xagent>\n<name>{}</name>\n", record_of(state).name));
      write_variables(record_of(state), static_cast<const char*>(state) + memory_offset_);
      file.write("</xagent>\n");
    }
    file.write("</states>\n");
    file.commit();
  }

 private:
  [[nodiscard]] char* memory_of(void* state) const { return static_cast<char*>(state) + memory_offset_; }
  [[nodiscard]] const Record& record_of(const void* state) const {
    return model_.agents[word(state, type_word)].memory;
  }

  char* begin_life(void* state, std::size_t type) const {
    word(state, type_word) = static_cast<std::uint32_t>(type);
    word(state, state_word) = static_cast<std::uint32_t>(model_.agents[type].start_state);
    return memory_of(state);
  }

  /// From where the running agent began the step to the position in this memory.
  [[nodiscard]] Point offset_of(std::size_t type, const char* memory) const {
    if (!package_->positions[type].exist()) return {};
    const Point position = package_->positions[type].in(memory);
    if (!std::isfinite(position[0] + position[1] + position[2]))
      refuse(fmt::format("a {} has a position that is not finite", model_.agents[type].memory.name),
             "check the model's arithmetic");
    return turn_->model.grid.domain.confine(position) + -1 * turn_->head.position;
  }

  /// If no condition holds, an agent waits in its state, as in FLAME, which leaves it out of snapshots.
  [[nodiscard]] bool is_stuck(const void* agent) const {
    const std::size_t type = word(agent, type_word);
    const std::size_t state = word(agent, state_word);
    return state != model_.agents[type].start_state && !exits_[type][state].empty();
  }

  void begin_iteration() {
    void* agent = turn_->state;
    const std::size_t type = word(agent, type_word);
    std::fill_n(&word(agent, first_posts_word), words_ - first_posts_word, 0);
    if (!is_stuck(agent)) begin_life(agent, type);
    if (turn_->mail != nullptr) addresses_.note_agent(type, memory_of(agent), turn_->mail->of(turn_->agent));
  }

  /// Runs the functions that are due. True if the agent has died.
  bool advance(void* agent, std::optional<std::size_t> birth_turn) {
    actor_ = agent;
    const std::size_t type = word(agent, type_word);
    std::uint32_t& state = word(agent, state_word);
    code_->enter(&host_, static_cast<int>(type), memory_of(agent),
                 package_->first_iteration + 1 + static_cast<int>(turn_->step));
    bool has_died = false;
    while (const std::optional<std::size_t> function = next_function(exits_[type][state], birth_turn)) {
      has_died = run(*function);
      state = static_cast<std::uint32_t>(model_.functions[*function].to_state);
      if (has_died) break;
    }
    running_ = nullptr;
    return has_died;
  }

  void advance_passengers(const std::vector<Passenger>& passengers) {
    Records<AgentHead>& newborn = turn_->newborn;
    // A birth lengthens both lists and may move them, so each acts in a copy.
    std::vector<char> agent(state_bytes());
    for (std::size_t i = 0; i < passengers.size(); ++i) {  // NOLINT(modernize-loop-convert)
      const Passenger passenger = passengers[i];
      if (newborn.head(passenger.newborn).id == stillborn_id) continue;
      std::memcpy(agent.data(), newborn.body(passenger.newborn), agent.size());
      const bool has_died = advance(agent.data(), passenger.birth_turn);
      AgentHead& head = newborn.head(passenger.newborn);
      head.position = turn_->model.grid.domain.confine(
          turn_->head.position + offset_of(word(agent.data(), type_word), memory_of(agent.data())));
      if (has_died) {
        release(agent.data());
        head.id = stillborn_id;
      }
      std::memcpy(newborn.body(passenger.newborn), agent.data(), agent.size());
    }
  }

  std::optional<std::size_t> next_function(const std::vector<std::size_t>& exits,
                                           std::optional<std::size_t> birth_turn) {
    for (const std::size_t function : exits) {
      running_ = &model_.functions[function];
      const auto condition = code_->functions[function].condition;
      const bool is_due = birth_turn ? running_->flame_turn > *birth_turn && running_->phase <= turn_->phase
                                     : running_->phase == turn_->phase;
      if (is_due && (condition == nullptr || condition(memory_of(actor_)) != 0)) return function;
    }
    return std::nullopt;
  }

  /// True if the agent has died.
  bool run(std::size_t function) {
    const std::vector<Input>& inputs = running_->inputs;
    for (std::size_t i = 0; i < inputs.size() && !turn_->trial.empty(); ++i)
      time_loop(function, mailboxes_[inputs[i].message]);
    find_visible();
    for (const Input& input : inputs) note_reading(input);
    if (!package_->counts_blocks) meter_.lap_s();
    const bool has_died = open_and_run(function);
    turn_->effort += package_->counts_blocks ? flops_per_call : measured_effort();
    return has_died;
  }

  [[nodiscard]] double measured_effort() { return std::round(meter_.lap_s() * usual_speed_flops_per_s); }

  void find_visible() {
    for (const Input& input : running_->inputs) mailboxes_[input.message].find_visible(*turn_);
  }

  bool open_and_run(std::size_t function) {
    const std::vector<Input>& inputs = running_->inputs;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const std::uint64_t blocks_before = *code_->blocks;
      mailboxes_[inputs[i].message].open(inputs[i], code_->functions[function].inputs[i], memory_of(actor_),
                                         turn_->random);
      if (turn_->mail != nullptr) note_opening(inputs[i].message, *code_->blocks - blocks_before);
    }
    const bool has_died = code_->functions[function].run() == 1;
    for (const Input& input : inputs) mailboxes_[input.message].close();
    return has_died;
  }

  void note_opening(std::size_t message, std::uint64_t filter_blocks) {
    const std::optional<std::size_t> board = mailboxes_[message].board();
    if (!board) return;
    const MailColumns& columns = turn_->mail->columns();
    const auto add = [row = turn_->mail->of(turn_->agent)](std::size_t column, double amount) {
      row[column] = static_cast<std::uint32_t>(std::min<double>(row[column] + amount, UINT32_MAX));
    };
    add(columns.openings(*board), 1);
    if (!package_->boards[*board].global) return;
    add(columns.handed(turn_->phase), static_cast<double>(mailboxes_[message].picked()));
    const double effort =
        package_->counts_blocks ? flops_per_block * static_cast<double>(filter_blocks) : measured_effort();
    if (!package_->counts_blocks) turn_->effort += effort;
    if (addresses_.is_addressed(message)) add(columns.sifting(turn_->phase), effort);
  }

  /// Runs the function on the messages in range and on all, which ruins the agent.
  void time_loop(std::size_t function, Mailbox& mailbox) {
    const std::optional<std::size_t> board = mailbox.board();
    if (!board || !has_unseen_loop(turn_->model.boards[*board]) || turn_->trial[*board].is_enough()) return;
    const auto pass = [&](bool shows_all) {
      find_visible();
      if (shows_all) mailbox.show_all();
      const double start_s = thread_cpu_s();
      open_and_run(function);
      return LoopTiming{thread_cpu_s() - start_s, static_cast<double>(mailbox.visible()),
                        static_cast<double>(mailbox.picked())};
    };
    pass(true);  // It warms the caches.
    const LoopTiming near = pass(false);
    const LoopTiming all = pass(true);
    turn_->trial[*board].add(
        {all.cpu_s - near.cpu_s, all.offered - near.offered, all.handed - near.handed, 1});
  }

  void note_reading(const Input& input) {
    const Mailbox& mailbox = mailboxes_[input.message];
    note_use(mailbox);
    const std::optional<std::size_t> board = mailbox.board();
    if (!board || !input.box_reach.starts_with("a.")) return;
    if (const Variable* reach = record_of(actor_).find(std::string_view(input.box_reach).substr(2)))
      shortfalls_.note_box(*board, number_at(reach->scalar, memory_of(actor_) + reach->offset));
  }

  /// Looks at how far the agent, or a message that it posts, is from where it began the step.
  void note_use(const Mailbox& mailbox, const void* posted = nullptr) {
    const std::optional<std::size_t> board = mailbox.board();
    if (!board || package_->boards[*board].global) return;
    const BoardPlan& plan = package_->boards[*board];
    const bool has_own_place = posted != nullptr && plan.position.exist();
    Point offset =
        has_own_place ? turn_->model.grid.domain.confine(plan.position.in(static_cast<const char*>(posted))) +
                            -1 * turn_->head.position
                      : offset_of(word(actor_, type_word), memory_of(actor_));
    if (has_own_place && plan.position.axes[2].scalar == Scalar::none) offset[2] = 0;
    const Point way = turn_->boards[*board].offset({}, offset);
    shortfalls_.note_distance(*board, std::max({std::abs(way[0]), std::abs(way[1]), std::abs(way[2])}));
  }

  [[noreturn]] void refuse(const std::string& cause, const std::string& remedy) const {
    throw InputError(running_ != nullptr ? running_->source : Source{model_.file},
                     fmt::format("in step {}, {}", turn_->step, cause), remedy);
  }

  void post(std::size_t message, const void* content) {
    const Mailbox& mailbox = mailboxes_[message];
    const std::optional<std::size_t> board = mailbox.board();
    const bool is_declared = std::ranges::count(running_->outputs, message) > 0;
    if (!is_declared && !(board && turn_->phase <= turn_->model.boards[*board].posting_phase))
      refuse(fmt::format("{} posts {}, which is not among its outputs", running_->name,
                         model_.messages[message].name),
             "add it to <outputs>");
    if (board && turn_->phase > turn_->model.boards[*board].posting_phase)
      return shortfalls_.note_late_post();
    mailbox.post(*turn_, content);
    if (board && turn_->mail != nullptr)
      addresses_.note_letter(message, static_cast<const char*>(content), turn_->agent,
                             turn_->mail->letters(*board));
    note_use(mailbox, content);
    if (board && first_posts_word + *board < words_) ++word(turn_->state, first_posts_word + *board);
  }

  void* read(std::size_t message) {
    if (!mailboxes_[message].is_open())
      refuse(fmt::format("{} reads {}, which is not among its inputs", running_->name,
                         model_.messages[message].name),
             "add it to <inputs>");
    return mailboxes_[message].next();
  }

  void spawn(std::size_t type, const char* memory) {
    passengers_[turn_->agent].push_back({turn_->newborn.size(), running_->flame_turn});
    void* child = turn_->spawn(offset_of(type, memory));
    std::memcpy(child, turn_->state, memory_offset_);
    std::memcpy(begin_life(child, type), memory, model_.agents[type].memory.bytes);
  }

  static Runtime& of(void* self) { return *static_cast<Runtime*>(self); }

  std::filesystem::path folder_;
  std::shared_ptr<const Package> package_;
  const Description& model_;
  Addresses addresses_;
  Shortfalls shortfalls_;
  std::vector<Mailbox> mailboxes_;
  /// For each type and state, the functions that leave it.
  std::vector<std::vector<std::vector<std::size_t>>> exits_;
  std::size_t words_ = 0;
  std::size_t memory_offset_ = 0;

  const ballast_flame_code* code_ = nullptr;
  const ballast_flame_host host_{
      this,
      [](void* self, int message, const void* content) { of(self).post(message, content); },
      [](void* self, int message) { return of(self).read(message); },
      [](void* self, int agent, const void* memory) {
        of(self).spawn(agent, static_cast<const char*>(memory));
      },
      [](void* self) -> unsigned long long { return of(self).turn_->random.bits(); },
      [](void* self, int status) {
        of(self).refuse(fmt::format("{} calls exit({})", of(self).running(), status),
                        "check the first state, or run fewer steps");
      }};
  Turn* turn_ = nullptr;
  /// The turn's agent, or one of its passengers.
  void* actor_ = nullptr;
  const Function* running_ = nullptr;
  /// By their parents.
  std::unordered_map<std::size_t, std::vector<Passenger>> passengers_;
  std::size_t passengers_step_ = 0;
  WorkMeter meter_;
};

void add_board(const BoardPlan& plan, const Runtime& runtime, Model& model) {
  const Package& package = runtime.package();
  const Record& message = package.model.messages[plan.message];
  BoardInfo board{.name = message.name,
                  .range = plan.range,
                  .reading_phase = most_phases,
                  .global = plan.global,
                  .square = true};
  std::set<std::uint32_t> writers;
  std::set<std::uint32_t> readers;
  bool is_filtered = false;
  for (const Function& function : package.model.functions) {
    if (std::ranges::count(function.outputs, plan.message) > 0) {
      board.posting_phase = std::max(board.posting_phase, function.phase);
      writers.insert(function.agent);
    }
    const auto input = std::ranges::find(function.inputs, plan.message, &Input::message);
    if (input == function.inputs.end()) continue;
    board.reading_phase = std::min(board.reading_phase, function.phase);
    readers.insert(function.agent);
    is_filtered = is_filtered || !input->filter.code.empty();
  }
  board.writers.assign(writers.begin(), writers.end());
  board.readers.assign(readers.begin(), readers.end());
  board.addressed_by = runtime.addresses().books_of(plan.message);
  board.box_reach = plan.box_reach;
  board.filter = plan.box_reach > 0 ? Filter::box : (is_filtered ? Filter::test : Filter::none);

  const auto wire_bytes = [](const Mailbox& mailbox) {
    return static_cast<double>(Records<MessageHead>(mailbox.body_bytes()).record_bytes());
  };
  const Mailbox& whole = runtime.mailbox(plan.message);
  const Mailbox trimmed(message, {}, &package.needed[plan.message]);
  board.needed_fraction = wire_bytes(trimmed) / wire_bytes(whole);
  board.head_bytes = wire_bytes(whole) - static_cast<double>(whole.body_bytes());
  board.trimmed_head_bytes = wire_bytes(trimmed) - static_cast<double>(trimmed.body_bytes());
  model.boards.push_back(board);
  model.message_bytes.push_back(runtime.mailbox(plan.message).body_bytes());
}

}  // namespace

Model make_model(const std::filesystem::path& folder, Parameters& parameters, bool trims_messages) {
  const auto runtime = std::make_shared<Runtime>(folder, trims_messages);
  const Package& package = runtime->package();
  Model model{.name = package.model.name,
              .grid = package.grid,
              .state_bytes = runtime->state_bytes(),
              .foreign = runtime};
  model.mail =
      MailInfo{runtime->addresses().kind_of_book(), package.model.messages.size(),
               std::ranges::any_of(package.positions, [](const auto& position) { return position.exist(); })};
  model.steps = parameters.count("steps", usual_steps, 1, most_steps);
  model.seed = parameters.seed();
  model.assumptions = package.assumptions;
  model.grid.cell_size = parameters.number("cell_size", package.grid.cell_size, {1e-30, 1e30});
  model.work_factor = parameters.number("work_factor", 1, {1, 1e9, true});
  model.found = [runtime](const AddFounder& add) { runtime->found(add); };
  for (const BoardPlan& plan : package.boards) add_board(plan, *runtime, model);

  // A phase goes by the name of its first function.
  model.phases.resize(1);
  for (const Function& function : package.model.functions) {
    if (function.phase >= most_phases)
      throw InputError(function.source,
                       fmt::format("messages depend on each other past the limit of {} rounds", most_phases),
                       "join some");
    model.phases.resize(std::max(model.phases.size(), function.phase + 1));
    if (model.phases[function.phase].name.empty()) model.phases[function.phase].name = function.name;
  }
  for (Phase& phase : model.phases) phase.act = [runtime](Turn& turn) { runtime->act(turn); };
  return model;
}

}  // namespace ballast::flame
