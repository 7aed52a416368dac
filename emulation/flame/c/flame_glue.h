/* What the engine and a compiled FLAME model know of each other. Agents, messages and functions go by their
 * positions in the model's description. */
#ifndef BALLAST_FLAME_GLUE_H
#define BALLAST_FLAME_GLUE_H

struct ballast_flame_host {
  void* self;
  void (*post)(void* self, int message, const void* content);
  /* The running function's next message of a kind, or null. */
  void* (*read)(void* self, int message);
  /* Takes over the memory's dynamic arrays. */
  void (*spawn)(void* self, int agent, const void* memory);
  unsigned long long (*random_bits)(void* self);
  /* Does not return. */
  void (*quit)(void* self, int status);
};

/* A rule that the model does not have is null. */
struct ballast_flame_input {
  int (*filter)(void* agent, const void* message);
  double (*sort_key)(const void* message);
};

struct ballast_flame_function {
  int (*run)(void); /* NOLINT(modernize-redundant-void-arg): this is C. */
  int (*condition)(void* agent);
  const struct ballast_flame_input* inputs;
};

struct ballast_flame_code {
  /* Makes this the agent that the model's macros speak of. */
  void (*enter)(const struct ballast_flame_host* host, int agent, void* memory, int iteration);
  const struct ballast_flame_function* functions;
  void* const* constants;
  /* The basic blocks that have run, if the code was compiled to count them. */
  const unsigned long long* blocks;
};

#endif
