#pragma once

#include <memory>

#include "ifrk/operator/operator.h"

namespace ifrk {

/// The plug-in that Operator/Model names.
std::unique_ptr<OperatorModel> choose_operator(const Parameters& root);

/// For one that choose_operator has made.
bool operator_works_on_pieces(const OperatorModel& chosen);

}  // namespace ifrk
