// The messages and the imbalance of a run on several ranks, as JSON.
#pragma once

#include "core/run/rank_account.h"
#include "io/json.h"

namespace velia {

inline void add_rank_costs(Json& json, const RankCosts& costs) {
  json["messages"] = costs.step.messages;
  json["message_bytes"] = costs.step.message_bytes;
  json["message_rounds"] = costs.step.exchanges;
  json["gathers"] = costs.step.gathers;
  json["gathered_bytes"] = costs.step.gathered_bytes;
  json["imbalance"] = costs.imbalance;
  json["worst_cost_imbalance"] = costs.worst_cost_imbalance;
}

}  // namespace velia
