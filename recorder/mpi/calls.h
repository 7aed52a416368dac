/* Every MPI call that can communicate or wait. Any other is part of the program's own work.
 *
 * A call's form has a letter for each argument that matters, and _ for one that does not:
 *   c communicator     n, t a count and its type; N, T those received     b a buffer that may be in place
 *   d, g destination and tag     s, h source and tag     r root     v, w counts and types; V, W those
 * received q a new request     p a persistent one     k, Q the number of requests, and those S a status     Z
 * statuses     f whether it succeeded     i which     o, I how many, and which */
#ifndef BALLAST_CALLS_H
#define BALLAST_CALLS_H

enum family {
  family_init,
  family_finalize,
  family_mark,
  family_message,
  family_waiting,
  family_completion,
  family_start,
  family_cancel,
  family_pairs,
  family_neighbours,
  family_cartesian,
  family_free,
  family_unaccounted,
  family_collective /* Plus its ballast_collective_kind. */
};

/* clang-format off */
/* With its twin for large counts. */
#define WIDE(X, name, family, form) X(name, family, form) X(name##_c, family, form)
#define JOINT(X, name, started, family, form) \
  WIDE(X, name, family, form) WIDE(X, started, family, form "q") WIDE(X, name##_init, family, form "_p")
#define COLLECTIVE(X, name, started, kind, form) JOINT(X, name, started, family_collective + ballast_##kind, form)
#define SEND(X, name, started) \
  WIDE(X, name, family_message, "_ntdgc") WIDE(X, started, family_message, "_ntdgcq") \
  WIDE(X, name##_init, family_message, "_ntdgcp")
#define NEW_COMMUNICATOR(X, name) X(name, family_collective + ballast_barrier, "c")
#define OTHER(X, name) X(name, family_unaccounted, "")
#define WIDE_OTHER(X, name) WIDE(X, name, family_unaccounted, "")
#define FILE_ACCESS(X, verb) \
  WIDE_OTHER(X, File_##verb) WIDE_OTHER(X, File_##verb##_all) WIDE_OTHER(X, File_##verb##_at) \
  WIDE_OTHER(X, File_##verb##_at_all) WIDE_OTHER(X, File_##verb##_shared)
#define SPLIT_ACCESS(X, name) WIDE_OTHER(X, name##_begin) OTHER(X, name##_end)

#define ALL_CALLS(X) \
  X(Init, family_init, "") X(Init_thread, family_init, "") X(Finalize, family_finalize, "") \
  X(Pcontrol, family_mark, "g") \
  SEND(X, Send, Isend) SEND(X, Bsend, Ibsend) SEND(X, Ssend, Issend) SEND(X, Rsend, Irsend) \
  WIDE(X, Recv, family_message, "___shcS") WIDE(X, Irecv, family_message, "___shcq") \
  WIDE(X, Recv_init, family_message, "___shcp") \
  WIDE(X, Sendrecv, family_message, "_ntdg___shcS") WIDE(X, Sendrecv_replace, family_message, "_ntdgshcS") \
  WIDE(X, Isendrecv, family_message, "_ntdg___shcq") WIDE(X, Isendrecv_replace, family_message, "_ntdgshcq") \
  X(Mprobe, family_message, "shc_S") X(Improbe, family_message, "shcf_S") \
  WIDE(X, Mrecv, family_waiting, "") WIDE(X, Imrecv, family_waiting, "") WIDE(X, Buffer_detach, family_waiting, "") \
  WIDE(X, Comm_detach_buffer, family_waiting, "") X(Buffer_flush, family_waiting, "") X(Comm_flush_buffer, family_waiting, "") \
  X(Probe, family_waiting, "") X(Iprobe, family_waiting, "___f") X(Request_get_status, family_waiting, "_f") \
  X(Wait, family_completion, "QS") X(Test, family_completion, "QfS") \
  X(Waitall, family_completion, "kQZ") X(Testall, family_completion, "kQfZ") \
  X(Waitany, family_completion, "kQiS") X(Testany, family_completion, "kQifS") \
  X(Waitsome, family_completion, "kQoIZ") X(Testsome, family_completion, "kQoIZ") \
  X(Start, family_start, "Q") X(Startall, family_start, "kQ") X(Cancel, family_cancel, "Q") \
  X(Barrier, family_collective + ballast_barrier, "c") X(Ibarrier, family_collective + ballast_barrier, "cq") \
  X(Barrier_init, family_collective + ballast_barrier, "c_p") \
  COLLECTIVE(X, Bcast, Ibcast, broadcast, "_ntrc") COLLECTIVE(X, Reduce, Ireduce, reduce, "__nt_rc") \
  COLLECTIVE(X, Allreduce, Iallreduce, allreduce, "__nt_c") \
  COLLECTIVE(X, Scan, Iscan, scan, "__nt_c") COLLECTIVE(X, Exscan, Iexscan, scan, "__nt_c") \
  COLLECTIVE(X, Gather, Igather, gather, "bnt_NTrc") COLLECTIVE(X, Gatherv, Igatherv, gather, "bnt_V_Trc") \
  COLLECTIVE(X, Scatter, Iscatter, scatter, "_NTbntrc") COLLECTIVE(X, Scatterv, Iscatterv, scatter, "_V_Tbntrc") \
  COLLECTIVE(X, Allgather, Iallgather, allgather, "bnt_NTc") \
  COLLECTIVE(X, Allgatherv, Iallgatherv, allgather, "bnt_V_Tc") \
  COLLECTIVE(X, Alltoall, Ialltoall, alltoall, "bnt_NTc") \
  COLLECTIVE(X, Reduce_scatter, Ireduce_scatter, reduce_scatter, "__VT_c") \
  COLLECTIVE(X, Reduce_scatter_block, Ireduce_scatter_block, reduce_scatter, "__nt_c") \
  JOINT(X, Alltoallv, Ialltoallv, family_pairs, "bv_t_V_Tc") JOINT(X, Alltoallw, Ialltoallw, family_pairs, "bv_w_V_Wc") \
  JOINT(X, Neighbor_allgather, Ineighbor_allgather, family_neighbours, "_nt_NTc") \
  JOINT(X, Neighbor_allgatherv, Ineighbor_allgatherv, family_neighbours, "_nt_V_Tc") \
  JOINT(X, Neighbor_alltoall, Ineighbor_alltoall, family_neighbours, "_nt_NTc") \
  JOINT(X, Neighbor_alltoallv, Ineighbor_alltoallv, family_neighbours, "_v_t_V_Tc") \
  JOINT(X, Neighbor_alltoallw, Ineighbor_alltoallw, family_neighbours, "_v_w_V_Wc") \
  X(Cart_create, family_cartesian, "c") X(Comm_free, family_free, "") X(Comm_disconnect, family_free, "") \
  NEW_COMMUNICATOR(X, Cart_sub) NEW_COMMUNICATOR(X, Comm_create) NEW_COMMUNICATOR(X, Comm_dup) \
  NEW_COMMUNICATOR(X, Comm_dup_with_info) NEW_COMMUNICATOR(X, Comm_split) NEW_COMMUNICATOR(X, Comm_split_type) \
  NEW_COMMUNICATOR(X, Graph_create) NEW_COMMUNICATOR(X, Dist_graph_create) \
  NEW_COMMUNICATOR(X, Dist_graph_create_adjacent) \
  OTHER(X, Comm_accept) OTHER(X, Comm_connect) OTHER(X, Comm_create_from_group) OTHER(X, Comm_create_group) \
  OTHER(X, Comm_idup) OTHER(X, Comm_idup_with_info) OTHER(X, Comm_join) OTHER(X, Comm_spawn) \
  OTHER(X, Comm_spawn_multiple) OTHER(X, Intercomm_create) OTHER(X, Intercomm_create_from_groups) \
  OTHER(X, Intercomm_merge) OTHER(X, Psend_init) OTHER(X, Precv_init) OTHER(X, Pready) OTHER(X, Pready_list) \
  OTHER(X, Pready_range) OTHER(X, Parrived) OTHER(X, Grequest_start) \
  WIDE_OTHER(X, Put) WIDE_OTHER(X, Get) WIDE_OTHER(X, Accumulate) WIDE_OTHER(X, Get_accumulate) \
  WIDE_OTHER(X, Rput) WIDE_OTHER(X, Rget) WIDE_OTHER(X, Raccumulate) WIDE_OTHER(X, Rget_accumulate) \
  OTHER(X, Fetch_and_op) OTHER(X, Compare_and_swap) WIDE_OTHER(X, Win_allocate) WIDE_OTHER(X, Win_allocate_shared) \
  WIDE_OTHER(X, Win_create) OTHER(X, Win_create_dynamic) OTHER(X, Win_free) OTHER(X, Win_fence) OTHER(X, Win_start) \
  OTHER(X, Win_complete) OTHER(X, Win_post) OTHER(X, Win_wait) OTHER(X, Win_test) OTHER(X, Win_lock) \
  OTHER(X, Win_lock_all) OTHER(X, Win_unlock) OTHER(X, Win_unlock_all) OTHER(X, Win_flush) OTHER(X, Win_flush_all) \
  OTHER(X, Win_flush_local) OTHER(X, Win_flush_local_all) OTHER(X, Win_sync) \
  FILE_ACCESS(X, read) FILE_ACCESS(X, write) FILE_ACCESS(X, iread) FILE_ACCESS(X, iwrite) \
  WIDE_OTHER(X, File_read_ordered) WIDE_OTHER(X, File_write_ordered) \
  SPLIT_ACCESS(X, File_read_all) SPLIT_ACCESS(X, File_read_at_all) SPLIT_ACCESS(X, File_read_ordered) \
  SPLIT_ACCESS(X, File_write_all) SPLIT_ACCESS(X, File_write_at_all) SPLIT_ACCESS(X, File_write_ordered) \
  OTHER(X, File_open) OTHER(X, File_close) OTHER(X, File_delete) OTHER(X, File_sync) OTHER(X, File_preallocate) \
  OTHER(X, File_set_size) OTHER(X, File_set_view) OTHER(X, File_set_atomicity) OTHER(X, File_seek_shared)

#define CALL_NUMBER(name, family, form) call_##name,
enum call_number { ALL_CALLS(CALL_NUMBER) call_count };
/* clang-format on */

struct call_kind {
  const char* name;
  int family;
  const char* form;
};
extern const struct call_kind call_kinds[call_count];

#endif
